/* Any system with a C99 library. Natives use this file too, as they share its stdio. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "runtime.h"

#if defined(_WIN32)
#include <fcntl.h>
#include <io.h>
#endif

/* C can't ask how large the stack is. Define this if yours has another size. */
#ifndef BFX_STACK_SIZE
#if defined(__unix__) || defined(__APPLE__)
#define BFX_STACK_SIZE 8000000
#else
#define BFX_STACK_SIZE 1000000
#endif
#endif

static int was_interrupted(FILE *file) {
#ifdef EINTR
    if (ferror(file) && errno == EINTR) {
        clearerr(file);
        return 1;
    }
#endif
    (void)file;
    return 0;
}

static enum bfx_outcome write_failure(void) {
#ifdef EPIPE
    if (errno == EPIPE) return BFX_PIPE_CLOSED;
#endif
    return BFX_FAILED;
}

/* One byte at a time, because fread would wait until it has them all. */
long bfx_system_read(bfx_byte *bytes, size_t count) {
    int byte;
    (void)count;
    do byte = getchar();
    while (byte == EOF && was_interrupted(stdin));
    if (byte == EOF) return ferror(stdin) ? -1 : 0;
    *bytes = (bfx_byte)byte;
    return 1;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count, int push) {
    FILE *file = stream == BFX_STDOUT ? stdout : stderr;
    return fwrite(bytes, 1, count, file) < count || (push && fflush(file)) ? write_failure() : BFX_DONE;
}

/* Given each line, stdio knows whether a terminal is waiting for it. */
int bfx_system_wants_lines(void) { return 1; }

void bfx_system_exit(int status) { exit(status); }

void *bfx_system_allocate(size_t size) { return calloc(size, 1); }

void bfx_system_release(void *memory, size_t size) {
    (void)size;
    free(memory);
}

#if defined(__GLIBC__) && !defined(BFX_SANITIZED)
#include <ucontext.h>

/* Returns only if there is no memory for a larger stack than the usual one. */
static void try_larger_stack(void (*body)(void)) {
    static ucontext_t context;
    if (getcontext(&context)) return;
    context.uc_stack.ss_size = sizeof(size_t) > 4 ? (size_t)1 << 30 : (size_t)1 << 28;
    context.uc_stack.ss_sp = malloc(context.uc_stack.ss_size);
    if (!context.uc_stack.ss_sp) return;
    bfx_stack_limit = BFX_ADDRESS(context.uc_stack.ss_sp) + BFX_STACK_SPARE;
    makecontext(&context, body, 0);
    setcontext(&context);
}
#else
static void try_larger_stack(void (*body)(void)) { (void)body; }
#endif

void bfx_system_run_deep(void (*body)(void)) {
    char here;
    try_larger_stack(body);
    bfx_stack_limit = BFX_STACK_POINTER(here) - BFX_STACK_SIZE + BFX_STACK_SPARE;
    body();
}

int main(void) {
#if defined(_WIN32)
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    bfx_program();
    return 0;
}
