/* macOS, through libSystem. Its few declarations stand here, so that no SDK is needed. */
#include "runtime.h"

enum { ERROR_WOULD_BLOCK = 35, SIGNAL_BUS = 10, SIGNAL_SEGMENTATION = 11 };

typedef struct {
    int signal, error, code, process, user, status;
    void *address;
} unix_signal_info;

typedef struct {
    void (*handler)(int, const unix_signal_info *, void *);
    uint32_t mask;
    int flags;
} signal_action;

long read(int, void *, size_t);
long write(int, const void *, size_t);
int poll(void *, unsigned, int);
int isatty(int);
void *mmap(void *, size_t, int, int, int, int64_t);
int mprotect(void *, size_t, int);
int munmap(void *, size_t);
int sigaction(int, const signal_action *, signal_action *);
int *__error(void);
BFX_NORETURN void _exit(int);

static long or_error(long result) { return result < 0 ? -*__error() : result; }

static long unix_read(bfx_byte *bytes, size_t count) { return or_error(read(0, bytes, count)); }

static long unix_write(int stream, const bfx_byte *bytes, size_t count) {
    return or_error(write(stream, bytes, count));
}

static void unix_poll(void *entry) { poll(entry, 1, -1); }

static void *unix_map(size_t size, int access) {
    const int private_anonymous = 0x2 | 0x1000;
    void *memory = mmap(NULL, size, access, private_anonymous, -1, 0);
    return memory == (void *)-1 ? NULL : memory;
}

static long unix_protect(void *memory, size_t size, int access) {
    return or_error(mprotect(memory, size, access));
}

static void unix_handle(int signal, void (*handler)(int, const unix_signal_info *, void *)) {
    signal_action action = {handler, 0, 0x40 /* SA_SIGINFO */};
    sigaction(signal, &action, NULL);
}

#include "unix.h"

int bfx_system_wants_lines(void) { return isatty(BFX_STDOUT); }

void bfx_system_exit(int status) { _exit(status); }

void *bfx_system_allocate(size_t size) { return unix_map(size, READ_AND_WRITE); }

void bfx_system_release(void *memory, size_t size) { munmap(memory, size); }

int main(void) {
    bfx_program();
    return 0;
}
