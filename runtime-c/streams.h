/* The C library's stdin and stdout, which a program shares with its natives. Without natives,
 * these lead straight to the system. */
#ifndef BFX_STREAMS_H
#define BFX_STREAMS_H

#include "runtime.h"

#if defined(BFX_SHARES_STDIO) || defined(BFX_ON_C99)

#if __STDC_HOSTED__
#include <errno.h>
#include <stdio.h>
#else
/* An object for another Linux machine can be made without the headers of its C library. */
extern struct bfx_file *stdin, *stdout;
int getc(struct bfx_file *), ferror(struct bfx_file *), fflush(struct bfx_file *), *__errno_location(void);
int ungetc(int, struct bfx_file *);
void clearerr(struct bfx_file *);
#define errno (*__errno_location())
#define EOF (-1)
#define EINTR 4
#define EAGAIN 11
#define EPIPE 32
#endif

/* C has no way to ask whether a read would wait, but each library's own FILE has. */
#if defined(__GLIBC__) && !defined(__UCLIBC__)
static inline int stdio_holds_input(void) { return stdin->_IO_read_ptr < stdin->_IO_read_end; }
#elif defined(__APPLE__) || defined(__FreeBSD__) || defined(__NetBSD__)
static inline int stdio_holds_input(void) { return stdin->_r > 0; }
#elif defined(_WIN32) && !defined(_UCRT)
static inline int stdio_holds_input(void) { return stdin->_cnt > 0; }
#elif defined(__DEFINED_FILE) /* musl, and WASI's library, which comes from it */
size_t __freadahead(FILE *);
static inline int stdio_holds_input(void) { return __freadahead(stdin) > 0; }
#else
static inline int stdio_holds_input(void) { return 0; }
#endif

static inline int stdio_take_byte(void) {
#if defined(__GLIBC__) && !defined(__UCLIBC__)
    return (bfx_byte)*stdin->_IO_read_ptr++;
#else
    return getc(stdin);
#endif
}

/* Puts a byte that was only looked at back where natives find it. Gives whether that worked. */
static inline int stdio_give_back(unsigned byte) {
#if defined(BFX_ON_WINDOWS)
    if (bfx_system_is_terminal(BFX_STDIN)) return 0;
#endif
    return ungetc((int)byte, stdin) != EOF;
}

/* Whether to try again after a failure, perhaps after waiting for the stream. */
static inline int stdio_can_retry(int stream) {
#if defined(EINTR) && defined(EAGAIN)
    if (errno == EAGAIN) bfx_system_wait(stream);
    return errno == EINTR || errno == EAGAIN;
#else
    return 0 * stream;
#endif
}

static inline enum bfx_outcome stdio_failure(void) {
#if defined(EPIPE)
    if (errno == EPIPE) return BFX_PIPE_CLOSED;
#endif
    return BFX_FAILED;
}

/* One byte, so that the rest stays where natives find it. A terminal can go on after an end. */
static inline long stdio_read(bfx_byte *bytes, size_t count) {
#if defined(BFX_ON_WINDOWS)
    if (bfx_system_is_terminal(BFX_STDIN)) return bfx_system_read(bytes, count);
#endif
    (void)count;
    for (;;) {
        int byte = getc(stdin), has_failed = byte == EOF && ferror(stdin);
        *bytes = (bfx_byte)byte;
        if (byte != EOF) return 1;
        clearerr(stdin);
        if (!has_failed) return 0;
        if (!stdio_can_retry(BFX_STDIN)) return -1;
    }
}

/* What natives have printed comes before the program's own bytes. */
static inline enum bfx_outcome stdio_flush(void) {
    /* A signal may have stopped a native in the middle of a printf. */
    if (bfx_native_site) return BFX_DONE;
    while (fflush(stdout))
        if (!stdio_can_retry(BFX_STDOUT)) return stdio_failure();
    return BFX_DONE;
}

#else

#define stdio_holds_input() 0
#define stdio_take_byte() 0
#define stdio_give_back(byte) 0
#define stdio_read bfx_system_read
#define stdio_flush() BFX_DONE

#endif
#endif
