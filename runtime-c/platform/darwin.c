/* macOS, through libSystem. Its few declarations stand here, so that no SDK is needed. */
#include "runtime.h"

#if defined(BFX_ON_DARWIN)

enum { ERROR_INTERRUPTED = 4, ERROR_WOULD_BLOCK = 35, ERROR_PIPE = 32, WALL_CLOCK = 0, CPU_CLOCK = 1 };
enum { SIGNAL_HANG_UP = 1, SIGNAL_INTERRUPT = 2, SIGNAL_BUS = 10, SIGNAL_SEGMENTATION = 11, SIGNAL_PIPE = 13 };
enum { SIGNAL_ALARM = 14, SIGNAL_TERMINATE = 15, SIGNAL_CPU_TIME = 26, NO_ACCESS = 0, READ_AND_WRITE = 3 };

typedef struct {
    int signal, error, code, process, user, status;
    void *address;
} unix_signal_info;
typedef void unix_handler(int, unix_signal_info *, void *);
#define FAULT_ADDRESS(info) ((info)->address)

typedef struct {
    unix_handler *handler;
    uint32_t mask;
    int flags;
} signal_action;

typedef struct {
    long seconds;
    int microseconds;
} duration;

long read(int, void *, size_t);
long write(int, const void *, size_t);
int poll(void *, unsigned, int);
int isatty(int);
int creat(const char *, uint16_t);
int close(int);
void *mmap(void *, size_t, int, int, int, int64_t);
int mprotect(void *, size_t, int);
int munmap(void *, size_t);
int sigaction(int, const signal_action *, signal_action *);
int sigprocmask(int, const uint32_t *, uint32_t *);
int setitimer(int, const duration *, duration *);
int raise(int);
uint64_t clock_gettime_nsec_np(int);
int *__error(void);
BFX_NORETURN void _exit(int);

static long or_error(long result) { return result < 0 ? -*__error() : result; }

static long unix_read(bfx_byte *bytes, size_t count) { return or_error(read(0, bytes, count)); }

static long unix_write(int stream, const bfx_byte *bytes, size_t count) {
    return or_error(write(stream, bytes, count));
}

static long unix_create(const char *path) { return creat(path, 0666); }

static long unix_close(int file) { return close(file); }

void bfx_system_wait(int stream) {
    int descriptor_and_events[2] = {stream, stream == BFX_STDIN ? 1 /* POLLIN */ : 4 /* POLLOUT */};
    poll(descriptor_and_events, 1, -1);
}

static void *unix_map(size_t size, int access) {
    const int private_anonymous = 0x2 | 0x1000;
    void *memory = mmap(NULL, size, access, private_anonymous, -1, 0);
    return memory == (void *)-1 ? NULL : memory;
}

static void unix_unmap(void *memory, size_t size) { munmap(memory, size); }

static long unix_protect(void *memory, size_t size) { return or_error(mprotect(memory, size, READ_AND_WRITE)); }

static void unix_handle(int signal, unix_handler *handler) {
    signal_action action = {handler, 0, handler ? 0x42 /* SA_SIGINFO | SA_RESTART */ : 0};
    sigaction(signal, &action, NULL);
}

static int unix_has_default_action(int signal) {
    signal_action action;
    return !sigaction(signal, NULL, &action) && !action.handler;
}

static void unix_unblock(int signal) {
    uint32_t set = (uint32_t)1 << (signal - 1);
    sigprocmask(2 /* SIG_UNBLOCK */, &set, NULL);
}

static long unix_repeat_timer(int clock, long seconds, long microseconds) {
    duration interval_and_first[2] = {{seconds, (int)microseconds}, {seconds, (int)microseconds}};
    return setitimer(clock, interval_and_first, NULL);
}

static void unix_raise(int signal) { raise(signal); }

int bfx_system_is_terminal(int stream) { return isatty(stream); }

#if defined(BFX_KEYS)
enum { EDITS_LINES = 0x100, ECHOES = 8, ENTER_IS_LINE_FEED = 0x100, LEAST_BYTES = 16, LONGEST_WAIT = 17 };
enum { SIGNAL_SUSPEND = 18, SIGNAL_CONTINUE = 19 };
/* QUIT, ILL, TRAP, ABRT, FPE, SYS, XCPU, XFSZ, PROF, USR1 and USR2 */
#define OTHER_FATAL_SIGNALS 3, 4, 5, 6, 8, 12, 24, 25, 27, 30, 31

typedef struct {
    unsigned long c_iflag, c_oflag, c_cflag, c_lflag;
    bfx_byte c_cc[20];
    unsigned long c_ispeed, c_ospeed;
} unix_terminal;

int tcgetattr(int, unix_terminal *), tcsetattr(int, int, const unix_terminal *), tcdrain(int);
int tcgetpgrp(int), getpgrp(void);

static long unix_get_terminal(unix_terminal *settings) { return tcgetattr(BFX_STDIN, settings); }

static void unix_set_terminal(const unix_terminal *settings) { tcsetattr(BFX_STDIN, 0 /* TCSANOW */, settings); }

static void unix_drain_terminal(void) { tcdrain(BFX_STDIN); }

static int unix_is_in_foreground(void) { return tcgetpgrp(BFX_STDIN) < 0 || tcgetpgrp(BFX_STDIN) == getpgrp(); }
#endif

uint64_t bfx_system_clock(void) { return clock_gettime_nsec_np(8 /* CLOCK_UPTIME_RAW */); }

void bfx_system_exit(int status) { _exit(status); }

void *bfx_system_allocate(size_t size) { return unix_map(size, READ_AND_WRITE); }

void bfx_system_release(void *memory, size_t size) { unix_unmap(memory, size); }

#include "unix.h"
#include "unix_keys.h"
#endif
