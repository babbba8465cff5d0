/* The C library of a host that calls the program. Its few declarations stand here, so that a
 * library for another machine needs no sysroot. */
#ifndef BFX_HOST_H
#define BFX_HOST_H

#include "runtime.h"

typedef struct bfx_file bfx_file;

void *calloc(size_t, size_t);
void free(void *);
int getc(bfx_file *), ferror(bfx_file *), fflush(bfx_file *), fclose(bfx_file *);
bfx_file *fopen(const char *, const char *);
void clearerr(bfx_file *);
size_t fwrite(const void *, size_t, size_t, bfx_file *);

/* Larger than any system's jmp_buf. */
typedef struct {
    uint64_t words[128];
} __attribute__((aligned(16))) host_jump;

#if defined(_WIN32)

bfx_file *__acrt_iob_func(unsigned);
int _isatty(int), _setmode(int, int);
/* Without a frame, longjmp unwinds nothing. */
__attribute__((returns_twice)) int _setjmp(host_jump *, void *frame);
BFX_NORETURN void longjmp(host_jump *, int);

#define HOST_FILE(stream) __acrt_iob_func((unsigned)(stream))
#define HOST_IS_TERMINAL _isatty
#define HOST_SET_JUMP(jump) _setjmp(jump, NULL)
#define HOST_JUMP longjmp

__declspec(dllimport) uint64_t GetTickCount64(void);
__declspec(dllimport) int IsThreadAFiber(void);
__declspec(dllimport) void *ConvertThreadToFiber(void *);
__declspec(dllimport) int ConvertFiberToThread(void);
__declspec(dllimport) void *CreateFiberEx(size_t, size_t, uint32_t, void (*)(void *), void *);
__declspec(dllimport) void SwitchToFiber(void *);
__declspec(dllimport) void DeleteFiber(void *);

#else

int isatty(int), fileno(bfx_file *), munmap(void *, size_t), poll(void *, unsigned long, int);
long write(int, const void *, size_t);
int clock_gettime(int, long *seconds_and_rest);
/* The offset has 32 or 64 bits, and these three zeros cover both wherever they are passed. */
void *mmap(void *, size_t, int, int, int, long, long, long);
__attribute__((returns_twice)) int _setjmp(host_jump *);
BFX_NORETURN void _longjmp(host_jump *, int);

#define HOST_INTERRUPTED 4
#define HOST_IS_TERMINAL isatty
#define HOST_SET_JUMP _setjmp
#define HOST_JUMP _longjmp

#if defined(__APPLE__)
extern bfx_file *__stdinp, *__stdoutp, *__stderrp;
int *__error(void);
#define HOST_ERROR (*__error())
#define HOST_WOULD_BLOCK 35
#define HOST_STEADY_CLOCK 8
#define HOST_FILE(stream) ((stream) == BFX_STDIN ? __stdinp : (stream) == BFX_STDOUT ? __stdoutp : __stderrp)
#define HOST_PRIVATE_MEMORY (0x2 | 0x1000)
#else
extern bfx_file *stdin, *stdout, *stderr;
int *__errno_location(void);
/* What pthread_cleanup_push comes down to in glibc and musl. A host without threads may lack them. */
#define HOST_CAN_CANCEL
__attribute__((weak)) void _pthread_cleanup_push(void *record, void (*action)(void *), void *argument);
__attribute__((weak)) void _pthread_cleanup_pop(void *record, int runs_action);
#define HOST_ERROR (*__errno_location())
#define HOST_WOULD_BLOCK 11
#define HOST_STEADY_CLOCK 1
#define HOST_FILE(stream) ((stream) == BFX_STDIN ? stdin : (stream) == BFX_STDOUT ? stdout : stderr)
#define HOST_PRIVATE_MEMORY (0x2 | 0x20 | 0x4000)
#endif

/* Zeros that take no memory until they are touched, or NULL. */
static inline void *bfx_host_map(size_t size) {
    const int read_and_write = 3;
    void *memory = mmap(NULL, size, read_and_write, HOST_PRIVATE_MEMORY, -1, 0, 0, 0);
    return memory == (void *)-1 ? NULL : memory;
}

#endif

/* ---- host-stack.c ---- */

/* Runs the errand on the stack on which the host called. It need not return. */
void bfx_on_host_stack(void (*errand)(void *), void *argument);
void bfx_release_deep_stack(void);

/* Generated: zeroes every variable of the runtime that starts as zero. */
void bfx_forget_state(void);

#endif
