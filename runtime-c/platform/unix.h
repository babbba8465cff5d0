/* What Linux, macOS and other POSIX systems share. The file that includes this, as its last line,
 * defines the constants and the unix_ functions, which give a negative error number on failure. */
#if defined(BFX_ON_LINUX) || defined(BFX_ON_DARWIN) || defined(BFX_ON_POSIX)

/* In microseconds. Output waits only while the program computes, so the tick counts CPU time,
 * which leaves alarm() and sleep() to natives. */
enum { TICK = 10000, PATIENCE = 900000 };

static int can_retry(long result, int stream) {
    if (result == -ERROR_WOULD_BLOCK) bfx_system_wait(stream);
    return result == -ERROR_WOULD_BLOCK || result == -ERROR_INTERRUPTED;
}

long bfx_system_read(bfx_byte *bytes, size_t count) {
    long result;
    do result = unix_read(bytes, count);
    while (can_retry(result, BFX_STDIN));
    return result < 0 ? -1 : result;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    while (count) {
        long result = unix_write(stream, bytes, count);
        if (can_retry(result, stream)) continue;
        if (result <= 0) return result == -ERROR_PIPE ? BFX_PIPE_CLOSED : BFX_FAILED;
        bytes += result;
        count -= (size_t)result;
    }
    return BFX_DONE;
}

int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count) {
    const int file = (int)unix_create(path);
    const int is_written = file >= 0 && bfx_system_write(file, bytes, count) == BFX_DONE;
    return file >= 0 && !unix_close(file) && is_written;
}

/* A blocked signal stays blocked across execve, so the program may have started that way. */
static void rely_on(int signal, unix_handler *handler) {
    unix_handle(signal, handler);
    unix_unblock(signal);
}

static volatile int ending_signal;

static BFX_NORETURN void end_by_signal(void) {
    bfx_system_restore_terminal();
    rely_on(ending_signal, NULL);
    unix_raise(ending_signal);
    bfx_system_exit(128 + ending_signal);
}

static void on_signal(int signal, unix_signal_info *info, void *context) {
    (void)info, (void)context;
    if (signal == SIGNAL_CPU_TIME) {
        bfx_flush_behind(NULL);
    } else if (signal == SIGNAL_ALARM || signal == SIGNAL_PIPE) {
#if defined(BFX_STOPS)
        if (signal == SIGNAL_ALARM) bfx_on_alarm();
#else
        end_by_signal();
#endif
    } else if (!ending_signal) {
        /* The reader may be gone, or never read again. Neither keeps this signal from ending it. */
        ending_signal = signal;
        unix_handle(SIGNAL_PIPE, on_signal);
#if defined(BFX_STOPS)
        bfx_on_interrupt();
#else
        rely_on(SIGNAL_ALARM, on_signal);
        unix_repeat_timer(WALL_CLOCK, 0, PATIENCE);
        bfx_flush_behind(end_by_signal);
#endif
    }
}

#if defined(BFX_STOPS)
/* macOS refuses a timer of more than 10^8 seconds. An early alarm does no harm. */
void bfx_system_set_alarm(uint64_t delay) {
    const uint64_t microseconds = (delay + 999) / 1000, seconds = microseconds / 1000000;
    unix_repeat_timer(WALL_CLOCK, 0, 0);
    if (!delay) return;
    rely_on(SIGNAL_ALARM, on_signal);
    unix_repeat_timer(WALL_CLOCK, (long)(seconds < 1000000 ? seconds : 1000000), (long)(microseconds % 1000000));
}

void bfx_system_obey_interrupt(void) { end_by_signal(); }
#endif

static const bfx_byte endings[] = {SIGNAL_HANG_UP, SIGNAL_INTERRUPT, SIGNAL_TERMINATE};

#if defined(BFX_SHARES_SIGNALS)

static bfx_byte is_caught[sizeof endings];

/* Libraries such as ncurses and SDL handle only the signals that they find unhandled. */
void bfx_system_catch_endings(int is_on) {
    size_t i;
    for (i = 0; i < sizeof endings; i++) {
        if (is_on) is_caught[i] = (bfx_byte)unix_has_default_action(endings[i]);
        if (is_caught[i]) unix_handle(endings[i], is_on ? on_signal : NULL);
    }
}

void bfx_system_start(void) {}

#else

void bfx_system_start(void) {
    size_t i;
    for (i = 0; i < sizeof endings; i++)
        if (unix_has_default_action(endings[i])) unix_handle(endings[i], on_signal);
}

#endif

int bfx_system_tick(int is_on) {
    if (is_on) rely_on(SIGNAL_CPU_TIME, on_signal);
    return !unix_repeat_timer(CPU_CLOCK, 0, is_on ? TICK : 0);
}

void *bfx_system_reserve(size_t size) { return unix_map(size, NO_ACCESS); }

void bfx_system_unreserve(void *memory, size_t size) { unix_unmap(memory, size); }

int bfx_system_commit(void *memory, size_t size) { return !size || !unix_protect(memory, size); }

static bfx_watcher *fault_watcher;

/* A fault that is not the tape's happens again without a handler, and ends the program. */
static void on_fault(int signal, unix_signal_info *info, void *context) {
    (void)context;
    if (fault_watcher(FAULT_ADDRESS(info))) return;
    bfx_system_restore_terminal();
    unix_handle(signal, NULL);
}

void bfx_system_watch(bfx_watcher *watcher) {
    fault_watcher = watcher;
    rely_on(SIGNAL_SEGMENTATION, on_fault);
    rely_on(SIGNAL_BUS, on_fault);
}

#if defined(BFX_SANITIZED) || !(defined(BFX_KNOWS_THE_CPU) || defined(__GLIBC__))

void bfx_system_run_deep(bfx_action *body) {
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - BFX_STACK_SIZE + BFX_STACK_SPARE;
    body();
}

#else

#include "stack.h"

#if !defined(BFX_KNOWS_THE_CPU)
#include <ucontext.h>

static void run_on_stack(bfx_action *body, bfx_byte *stack, size_t size) {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack.ss_sp = stack;
    context.uc_stack.ss_size = size;
    makecontext(&context, body, 0);
    setcontext(&context);
}
#endif

/* Under an address-space limit, the stack takes at most a quarter of what is left. */
void bfx_system_run_deep(bfx_action *body) {
    size_t size = BFX_DEEP_STACK_SIZE;
    bfx_byte *stack;
    while (!(stack = (bfx_byte *)unix_map(4 * size, NO_ACCESS))) {
        if (size <= 2 * BFX_STACK_SPARE) bfx_out_of_memory(BFX_BY_SYSTEM);
        size = (size - size / 16 - 1) / BFX_STACK_SPARE * BFX_STACK_SPARE;
    }
    unix_unmap(stack + size, 3 * size);
    if (unix_protect(stack, size)) bfx_out_of_memory(BFX_BY_SYSTEM);
    bfx_stack_limit = BFX_ADDRESS(stack) + BFX_STACK_SPARE;
    run_on_stack(body, stack, size);
}

#endif
#endif
