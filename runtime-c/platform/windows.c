/* 64-bit Windows, through kernel32. Its few declarations stand here, so that no SDK is needed. */
#include "runtime.h"

enum { COMMIT = 0x1000, RESERVE = 0x2000, RELEASE = 0x8000, NO_ACCESS = 1, READ_AND_WRITE = 4 };
enum { END_OF_FILE = 38, BROKEN_PIPE = 109, PIPE_IS_CLOSING = 232 };

/* What the linker is told to reserve for the stack. */
#define STACK_SIZE ((int64_t)1 << 29)

typedef struct exception_record {
    uint32_t code, flags;
    struct exception_record *cause;
    void *instruction;
    uint32_t detail_count;
    void *details[2];
} exception_record;

#define IMPORT __attribute__((dllimport))
IMPORT void *AddVectoredExceptionHandler(uint32_t, int32_t (*)(exception_record **));
IMPORT BFX_NORETURN void ExitProcess(uint32_t);
IMPORT int GetConsoleMode(void *, uint32_t *);
IMPORT uint32_t GetLastError(void);
IMPORT void *GetStdHandle(int32_t);
IMPORT int ReadFile(void *, void *, uint32_t, uint32_t *, void *);
IMPORT void *VirtualAlloc(void *, size_t, uint32_t, uint32_t);
IMPORT int VirtualFree(void *, size_t, uint32_t);
IMPORT int WriteFile(void *, const void *, uint32_t, uint32_t *, void *);

static int (*fault_watcher)(void *address);

static void *handle_of(int stream) { return GetStdHandle(-10 - stream); }

long bfx_system_read(bfx_byte *bytes, size_t count) {
    uint32_t done;
    if (ReadFile(handle_of(0), bytes, (uint32_t)count, &done, NULL)) return (long)done;
    return GetLastError() == BROKEN_PIPE || GetLastError() == END_OF_FILE ? 0 : -1;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count, int push) {
    uint32_t done;
    (void)push;
    for (; count; bytes += done, count -= done) {
        if (WriteFile(handle_of(stream), bytes, (uint32_t)count, &done, NULL)) continue;
        return GetLastError() == BROKEN_PIPE || GetLastError() == PIPE_IS_CLOSING ? BFX_PIPE_CLOSED
                                                                                  : BFX_FAILED;
    }
    return BFX_DONE;
}

int bfx_system_wants_lines(void) {
    uint32_t mode;
    return GetConsoleMode(handle_of(BFX_STDOUT), &mode);
}

void bfx_system_exit(int status) { ExitProcess((uint32_t)status); }

void *bfx_system_allocate(size_t size) {
    return VirtualAlloc(NULL, size, RESERVE | COMMIT, READ_AND_WRITE);
}

void bfx_system_release(void *memory, size_t size) {
    (void)size;
    VirtualFree(memory, 0, RELEASE);
}

void *bfx_system_reserve(size_t size) { return VirtualAlloc(NULL, size, RESERVE, NO_ACCESS); }

int bfx_system_commit(void *memory, size_t size) {
    return !size || VirtualAlloc(memory, size, COMMIT, READ_AND_WRITE);
}

static int32_t on_exception(exception_record **record) {
    const uint32_t access_violation = 0xc0000005;
    const int32_t resume = -1, pass_on = 0;
    return (*record)->code == access_violation && fault_watcher((*record)->details[1]) ? resume : pass_on;
}

void bfx_system_watch(int (*watcher)(void *address)) {
    fault_watcher = watcher;
    AddVectoredExceptionHandler(1, on_exception);
}

void bfx_system_run_deep(void (*body)(void)) {
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - STACK_SIZE + 2 * BFX_STACK_SPARE;
    body();
}

/* Windows grows a stack one page at a time, so a frame of rax bytes touches its pages in order. */
__asm__(".text\n.globl ___chkstk_ms\n___chkstk_ms:\n"
        "\tpush %rcx\n\tpush %rax\n\tlea 24(%rsp), %rcx\n"
        "1:\tsub $4096, %rcx\n\ttest %eax, (%rcx)\n\tsub $4096, %rax\n\tjg 1b\n"
        "\tpop %rax\n\tpop %rcx\n\tret");

void bfx_entry(void) { bfx_program(); }
