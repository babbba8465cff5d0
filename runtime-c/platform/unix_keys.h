/* --keys on Linux, macOS and other POSIX systems. It follows unix.h, and needs the same of its includer. */
#if defined(BFX_KEYS) && (defined(BFX_ON_LINUX) || defined(BFX_ON_DARWIN) || defined(BFX_ON_POSIX))

static unix_terminal usual_settings;
static volatile int takes_keys;

static void send_keys_at_once(void) {
    unix_terminal settings = usual_settings;
    settings.c_lflag &= ~(unsigned)(EDITS_LINES | ECHOES);
    settings.c_iflag |= ENTER_IS_LINE_FEED;
    settings.c_cc[LEAST_BYTES] = 1;
    settings.c_cc[LONGEST_WAIT] = 0;
    if (takes_keys) unix_set_terminal(&settings);
}

/* In the background, the terminal is the shell's, and a change of it would stop the program. */
static void lend_terminal(void) {
    if (takes_keys && unix_is_in_foreground()) unix_set_terminal(&usual_settings);
}

void bfx_system_restore_terminal(void) {
    lend_terminal();
    takes_keys = 0;
}

/* Lets the signal have its usual effect. The program comes back from that if it was only suspended. */
static void on_other_signal(int signal, unix_signal_info *info, void *context) {
    (void)info, (void)context;
    if (signal != SIGNAL_CONTINUE) {
        lend_terminal();
        rely_on(signal, NULL);
        unix_raise(signal);
        unix_handle(signal, on_other_signal);
    }
    if (unix_is_in_foreground()) send_keys_at_once();
}

#if defined(BFX_SHARES_STDIO)
int atexit(void (*action)(void));
#endif

int bfx_system_take_keys(void) {
    static const bfx_byte signals[] = {SIGNAL_SUSPEND, SIGNAL_CONTINUE, SIGNAL_PIPE, SIGNAL_ALARM,
                                       SIGNAL_BUS,     SIGNAL_SEGMENTATION, OTHER_FATAL_SIGNALS};
    size_t i;
    /* In the background, the settings are those of the shell's own line editor. This waits for the foreground. */
    unix_drain_terminal();
    if (unix_get_terminal(&usual_settings)) return 0;
    for (i = 0; i < sizeof signals; i++)
        if (unix_has_default_action(signals[i])) unix_handle(signals[i], on_other_signal);
#if defined(BFX_SHARES_STDIO)
    atexit(bfx_system_restore_terminal);
#endif
    takes_keys = 1;
    send_keys_at_once();
    return 1;
}

#endif
