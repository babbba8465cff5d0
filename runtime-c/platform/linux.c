/* Linux, through system calls alone. */
#include "runtime.h"

#if defined(BFX_ON_LINUX)

#if defined(__x86_64__)
enum { READ = 0, WRITE = 1, MMAP = 9, MPROTECT = 10, MUNMAP = 11, SIGACTION = 13, SIGPROCMASK = 14, IOCTL = 16 };
enum { MREMAP = 25, MADVISE = 28, SETITIMER = 38, GETPID = 39, KILL = 62, EXIT_GROUP = 231, PPOLL = 271 };
enum { OPENAT = 257, CLOSE = 3, CLOCK_GETTIME = 228, GETPGID = 121, STATX = 332 };
#elif defined(__arm__)
enum { READ = 3, WRITE = 4, MMAP = 192, MPROTECT = 125, MUNMAP = 91, SIGACTION = 174, SIGPROCMASK = 175, IOCTL = 54 };
enum { MREMAP = 163, MADVISE = 220, SETITIMER = 104, GETPID = 20, KILL = 37, EXIT_GROUP = 248, PPOLL = 336 };
enum { OPENAT = 322, CLOSE = 6, CLOCK_GETTIME = 263, GETPGID = 132, STATX = 397 };
#else
enum { READ = 63, WRITE = 64, MMAP = 222, MPROTECT = 226, MUNMAP = 215, SIGACTION = 134, SIGPROCMASK = 135 };
enum { IOCTL = 29, MREMAP = 216, MADVISE = 233, SETITIMER = 103, GETPID = 172, KILL = 129, EXIT_GROUP = 94, PPOLL = 73 };
enum { OPENAT = 56, CLOSE = 57, CLOCK_GETTIME = 113, GETPGID = 155, STATX = 291 };
#endif
enum { ERROR_INTERRUPTED = 4, ERROR_WOULD_BLOCK = 11, ERROR_PIPE = 32, WALL_CLOCK = 0, CPU_CLOCK = 1 };
enum { SIGNAL_HANG_UP = 1, SIGNAL_INTERRUPT = 2, SIGNAL_BUS = 7, SIGNAL_SEGMENTATION = 11, SIGNAL_PIPE = 13 };
enum { SIGNAL_ALARM = 14, SIGNAL_TERMINATE = 15, SIGNAL_CPU_TIME = 26, NO_ACCESS = 0, READ_AND_WRITE = 3 };

typedef struct {
    int signal, error, code;
    void *address;
} unix_signal_info;
typedef void unix_handler(int, unix_signal_info *, void *);
#define FAULT_ADDRESS(info) ((info)->address)

/* No call here needs a sixth argument other than 0. */
static long system_call(int number, long a, long b, long c, long d, long e) {
#if defined(__x86_64__)
    register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = 0;
    long result = number;
    __asm__ volatile("syscall"
                     : "+a"(result)
                     : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
    return result;
#else
#if defined(__aarch64__)
#define TRAP "svc 0"
#define NUMBER "x8"
#define ARGUMENT(n) "x" #n
#elif defined(__arm__)
#define TRAP "svc 0"
#define NUMBER "r7"
#define ARGUMENT(n) "r" #n
#else
#define TRAP "ecall"
#define NUMBER "a7"
#define ARGUMENT(n) "a" #n
#endif
    register long n __asm__(NUMBER) = number, r0 __asm__(ARGUMENT(0)) = a;
    register long r1 __asm__(ARGUMENT(1)) = b, r2 __asm__(ARGUMENT(2)) = c;
    register long r3 __asm__(ARGUMENT(3)) = d, r4 __asm__(ARGUMENT(4)) = e;
    register long r5 __asm__(ARGUMENT(5)) = 0;
    __asm__ volatile(TRAP : "+r"(r0) : "r"(n), "r"(r1), "r"(r2), "r"(r3), "r"(r4), "r"(r5) : "memory");
    return r0;
#endif
}

static void *as_mapping(long result) { return result < 0 && result > -4096 ? NULL : (void *)result; }

static long unix_read(bfx_byte *bytes, size_t count) {
    return system_call(READ, 0, (long)bytes, (long)count, 0, 0);
}

static long unix_write(int stream, const bfx_byte *bytes, size_t count) {
    return system_call(WRITE, stream, (long)bytes, (long)count, 0, 0);
}

static long unix_create(const char *path) {
    return system_call(OPENAT, -100 /* AT_FDCWD */, (long)path, 01101 /* O_WRONLY | O_CREAT | O_TRUNC */, 0666, 0);
}

static long unix_close(int file) { return system_call(CLOSE, file, 0, 0, 0, 0); }

void bfx_system_wait(int stream) {
    struct {
        int descriptor;
        short wanted, happened;
    } entry = {0, 1 /* POLLIN */, 0};
    if (stream != BFX_STDIN) entry.wanted = 4; /* POLLOUT */
    entry.descriptor = stream;
    system_call(PPOLL, (long)&entry, 1, 0, 0, 0);
}

static void *unix_map(size_t size, int access) {
    const long private_anonymous_no_reserve = 0x2 | 0x20 | 0x4000;
    return as_mapping(system_call(MMAP, 0, (long)size, access, private_anonymous_no_reserve, -1));
}

static void unix_unmap(void *memory, size_t size) { system_call(MUNMAP, (long)memory, (long)size, 0, 0, 0); }

static long unix_protect(void *memory, size_t size) {
    return system_call(MPROTECT, (long)memory, (long)size, READ_AND_WRITE, 0, 0);
}

#if defined(__x86_64__)
/* Only here does the kernel not bring its own way back from a signal handler. */
void bfx_return_from_signal(void);
__asm__(".pushsection .text\n.globl bfx_return_from_signal\n.hidden bfx_return_from_signal\n"
        "bfx_return_from_signal: mov $15, %eax\n\tsyscall\n.popsection");
#endif

static void unix_handle(int signal, unix_handler *handler) {
    /* The handler, its flags, the restorer where there is one, and an empty mask. */
    long action[5] = {(long)handler, 0x10000004 /* SA_RESTART | SA_SIGINFO */, 0, 0, 0};
#if defined(__x86_64__)
    action[1] |= 0x04000000; /* SA_RESTORER */
    action[2] = (long)bfx_return_from_signal;
#endif
    system_call(SIGACTION, signal, (long)action, 0, 8, 0);
}

static int unix_has_default_action(int signal) {
    long action[5];
    return !system_call(SIGACTION, signal, 0, (long)action, 8, 0) && !action[0];
}

static void unix_unblock(int signal) {
    unsigned long set[2] = {0, 0};
    set[0] = 1ul << (signal - 1);
    system_call(SIGPROCMASK, 1 /* SIG_UNBLOCK */, (long)set, 0, 8, 0);
}

static long unix_repeat_timer(int clock, long seconds, long microseconds) {
    long interval_and_first[4] = {0, 0, 0, 0};
    interval_and_first[0] = interval_and_first[2] = seconds;
    interval_and_first[1] = interval_and_first[3] = microseconds;
    return system_call(SETITIMER, clock, (long)interval_and_first, 0, 0, 0);
}

static void unix_raise(int signal) { system_call(KILL, system_call(GETPID, 0, 0, 0, 0, 0), signal, 0, 0, 0); }

int bfx_system_is_terminal(int stream) {
    long settings[16];
    return !system_call(IOCTL, stream, 0x5401 /* TCGETS */, (long)settings, 0, 0);
}

/* These words of a statx hold the inode's number and the device that it is on. */
enum { INODE = 4, DEVICE = 17, STATX_WORDS = 32 };

static int describe_stream(int stream, uint64_t *status) {
    return !system_call(STATX, stream, (long)"", 0x1000 /* AT_EMPTY_PATH */, 0x100 /* STATX_INO */, (long)status);
}

int bfx_system_joins_streams(void) {
    uint64_t out[STATX_WORDS], errors[STATX_WORDS];
    if (bfx_system_is_terminal(BFX_STDOUT) && bfx_system_is_terminal(BFX_STDERR)) return 1;
    if (!describe_stream(BFX_STDOUT, out) || !describe_stream(BFX_STDERR, errors)) return 0;
    return out[INODE] == errors[INODE] && out[DEVICE] == errors[DEVICE];
}

#if defined(BFX_KEYS)
enum { EDITS_LINES = 2, ECHOES = 8, ENTER_IS_LINE_FEED = 0400, LONGEST_WAIT = 5, LEAST_BYTES = 6 };
enum { SIGNAL_CONTINUE = 18, SIGNAL_SUSPEND = 20 };
/* QUIT, ILL, TRAP, ABRT, FPE, USR1, USR2, XCPU, XFSZ, PROF and SYS */
#define OTHER_FATAL_SIGNALS 3, 4, 5, 6, 8, 10, 12, 24, 25, 27, 31

typedef struct {
    uint32_t c_iflag, c_oflag, c_cflag, c_lflag;
    bfx_byte c_line, c_cc[19];
} unix_terminal;

static long control_terminal(long request, const void *argument) {
    return system_call(IOCTL, BFX_STDIN, request, (long)argument, 0, 0);
}

static long unix_get_terminal(unix_terminal *settings) { return control_terminal(0x5401 /* TCGETS */, settings); }

static void unix_set_terminal(const unix_terminal *settings) { control_terminal(0x5402 /* TCSETS */, settings); }

static void unix_drain_terminal(void) { control_terminal(0x5409 /* TCSBRK */, (void *)1); }

static int unix_is_in_foreground(void) {
    int group = 0;
    return control_terminal(0x540f /* TIOCGPGRP */, &group) || group == system_call(GETPGID, 0, 0, 0, 0, 0);
}
#endif

uint64_t bfx_system_clock(void) {
    long seconds_and_rest[2] = {0, 0};
    system_call(CLOCK_GETTIME, 1 /* CLOCK_MONOTONIC */, (long)seconds_and_rest, 0, 0, 0);
    return (uint64_t)seconds_and_rest[0] * 1000000000 + (uint64_t)seconds_and_rest[1];
}

void bfx_system_exit(int status) {
    for (;;) system_call(EXIT_GROUP, status, 0, 0, 0, 0);
}

static void *with_huge_pages(void *memory, size_t size) {
    if (memory && size >= (size_t)4 << 20)
        system_call(MADVISE, (long)memory, (long)size, 14 /* MADV_HUGEPAGE */, 0, 0);
    return memory;
}

void *bfx_system_allocate(size_t size) { return with_huge_pages(unix_map(size, READ_AND_WRITE), size); }

void *bfx_system_resize(void *memory, size_t size, size_t new_size) {
    long moved = system_call(MREMAP, (long)memory, (long)size, (long)new_size, 1 /* MAYMOVE */, 0);
    return with_huge_pages(as_mapping(moved), new_size);
}

void bfx_system_release(void *memory, size_t size) { unix_unmap(memory, size); }

#if !defined(BFX_HAS_OWN_ENTRY)
#elif defined(__riscv)
/* GNU ld reaches small variables through gp. */
__asm__(".pushsection .text\n.globl _start\n_start:\n.option push\n.option norelax\n"
        "\tlla gp, __global_pointer$\n.option pop\n\ttail bfx_program\n.popsection");
#else
#if defined(__x86_64__)
__attribute__((force_align_arg_pointer))
#endif
void _start(void) { bfx_program(); }
#endif

#include "unix.h"
#include "unix_keys.h"
#endif
