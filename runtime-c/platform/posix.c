/* Any POSIX system, through its C library. */
#include "runtime.h"

#if defined(BFX_ON_POSIX)
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { ERROR_INTERRUPTED = EINTR, ERROR_WOULD_BLOCK = EAGAIN, ERROR_PIPE = EPIPE };
enum { SIGNAL_HANG_UP = SIGHUP, SIGNAL_INTERRUPT = SIGINT, SIGNAL_TERMINATE = SIGTERM, SIGNAL_PIPE = SIGPIPE };
enum { SIGNAL_ALARM = SIGALRM, SIGNAL_CPU_TIME = SIGVTALRM, SIGNAL_BUS = SIGBUS, SIGNAL_SEGMENTATION = SIGSEGV };
enum { WALL_CLOCK = ITIMER_REAL, CPU_CLOCK = ITIMER_VIRTUAL };
enum { NO_ACCESS = PROT_NONE, READ_AND_WRITE = PROT_READ | PROT_WRITE };

typedef siginfo_t unix_signal_info;
typedef void unix_handler(int, unix_signal_info *, void *);
#define FAULT_ADDRESS(info) ((info)->si_addr)

/* A handler must leave errno as it was. */
#define KEEPING_ERRNO(call)                 \
    const int before = errno;               \
    long result = (long)call;               \
    if (result < 0) result = -(long)errno;  \
    errno = before;                         \
    return result

static long unix_read(bfx_byte *bytes, size_t count) { KEEPING_ERRNO(read(0, bytes, count)); }

static long unix_write(int stream, const bfx_byte *bytes, size_t count) { KEEPING_ERRNO(write(stream, bytes, count)); }

static long unix_create(const char *path) { return creat(path, 0666); }

static long unix_close(int file) { return close(file); }

void bfx_system_wait(int stream) {
    struct pollfd entry = {0, POLLIN, 0};
    if (stream != BFX_STDIN) entry.events = POLLOUT;
    entry.fd = stream;
    poll(&entry, 1, -1);
}

int bfx_system_is_terminal(int stream) { return isatty(stream); }

int bfx_system_joins_streams(void) {
    struct stat out, errors;
    if (isatty(BFX_STDOUT) && isatty(BFX_STDERR)) return 1;
    return !fstat(BFX_STDOUT, &out) && !fstat(BFX_STDERR, &errors) && out.st_ino == errors.st_ino && out.st_dev == errors.st_dev;
}

static void *unix_map(size_t size, int access) {
    void *memory = mmap(NULL, size, access, MAP_PRIVATE | MAP_ANON, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static void unix_unmap(void *memory, size_t size) { munmap(memory, size); }

static long unix_protect(void *memory, size_t size) { return mprotect(memory, size, READ_AND_WRITE); }

/* From malloc, so that the sanitizers can see it. But calloc may write all of a huge block. */
#define SMALLEST_MAPPED ((size_t)1 << 23)

void *bfx_system_allocate(size_t size) { return size < SMALLEST_MAPPED ? calloc(size, 1) : unix_map(size, READ_AND_WRITE); }

void bfx_system_release(void *memory, size_t size) {
    if (size < SMALLEST_MAPPED) free(memory);
    else unix_unmap(memory, size);
}

static void unix_handle(int signal, unix_handler *handler) {
    struct sigaction action;
    memset(&action, 0, sizeof action);
    sigemptyset(&action.sa_mask);
    action.sa_flags = handler ? SA_SIGINFO | SA_RESTART : 0;
    if (handler) action.sa_sigaction = handler;
    else action.sa_handler = SIG_DFL;
    sigaction(signal, &action, NULL);
}

static int unix_has_default_action(int signal) {
    struct sigaction action;
    return !sigaction(signal, NULL, &action) && action.sa_handler == SIG_DFL;
}

static void unix_unblock(int signal) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
}

static long unix_repeat_timer(int clock, long seconds, long microseconds) {
    struct itimerval timer;
    timer.it_value.tv_sec = seconds;
    timer.it_value.tv_usec = microseconds;
    timer.it_interval = timer.it_value;
    return setitimer(clock, &timer, NULL);
}

static void unix_raise(int signal) { raise(signal); }

#if defined(BFX_KEYS)
#include <termios.h>

enum { EDITS_LINES = ICANON, ECHOES = ECHO, ENTER_IS_LINE_FEED = ICRNL, LONGEST_WAIT = VTIME, LEAST_BYTES = VMIN };
enum { SIGNAL_CONTINUE = SIGCONT, SIGNAL_SUSPEND = SIGTSTP };
#define OTHER_FATAL_SIGNALS SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGFPE, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ, SIGPROF, SIGSYS

typedef struct termios unix_terminal;

static long unix_get_terminal(unix_terminal *settings) { return tcgetattr(BFX_STDIN, settings); }

static void unix_set_terminal(const unix_terminal *settings) { tcsetattr(BFX_STDIN, TCSANOW, settings); }

static void unix_drain_terminal(void) { tcdrain(BFX_STDIN); }

static int unix_is_in_foreground(void) { return tcgetpgrp(BFX_STDIN) < 0 || tcgetpgrp(BFX_STDIN) == getpgrp(); }
#endif

uint64_t bfx_system_clock(void) {
    struct timespec now = {0, 0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void bfx_system_exit(int status) { _exit(status); }

#include "unix.h"
#include "unix_keys.h"
#endif
