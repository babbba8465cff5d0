/* What the one file of platform/ has to offer. */
#ifndef BFX_INTERFACE_SYSTEM_H
#define BFX_INTERFACE_SYSTEM_H

#include "interface/base.h"

enum { BFX_STDIN, BFX_STDOUT, BFX_STDERR };
enum bfx_outcome { BFX_DONE, BFX_FAILED, BFX_PIPE_CLOSED };

/* Sees to it that the output is flushed when a signal ends the program. */
void bfx_system_start(void);
/* Only for BFX_SHARES_SIGNALS, where that holds just while this is on. */
void bfx_system_catch_endings(int is_on);
/* Gives the number of bytes read: 0 at the end of input, and -1 on failure. */
long bfx_system_read(bfx_byte *bytes, size_t count);
/* Writes every byte. */
enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count);
/* Waits for a stream that someone has made non-blocking. */
void bfx_system_wait(int stream);
int bfx_system_is_terminal(int stream);
/* Only for BFX_ON_LINUX and BFX_ON_POSIX. Whether stdout and stderr lead to one place. */
int bfx_system_joins_streams(void);
/* Makes a file hold just these bytes, and gives whether that worked. */
int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count);
/* Starts or stops calling bfx_flush_behind many times a second. Gives whether that is possible. */
int bfx_system_tick(int is_on);
/* Nanoseconds since some moment. It never goes back. */
uint64_t bfx_system_clock(void);
BFX_NORETURN void bfx_system_exit(int status);
/* New memory is zero, and NULL is failure. Only BFX_ON_LINUX can resize. */
void *bfx_system_allocate(size_t size);
void *bfx_system_resize(void *memory, size_t size, size_t new_size);
void bfx_system_release(void *memory, size_t size);
/* Runs `body`, which never returns, on a stack for deep recursion. It sets bfx_stack_limit,
 * below which there is still room for the frames between one test of it and the next. */
#define BFX_STACK_SPARE (256 * 1024)
#if defined(_WIN32)
#define BFX_DEEP_STACK_SIZE ((size_t)1 << (sizeof(size_t) > 4 ? 29 : 27))
#else
#define BFX_DEEP_STACK_SIZE ((size_t)1 << (sizeof(size_t) > 4 ? 30 : 28))
#endif
void bfx_system_run_deep(bfx_action *body);
/* Only for BFX_PAGED. A watcher answers whether it has mended the fault. */
typedef int bfx_watcher(void *address);
void *bfx_system_reserve(size_t size);
void bfx_system_unreserve(void *memory, size_t size);
int bfx_system_commit(void *memory, size_t size);
void bfx_system_watch(bfx_watcher *watcher);

/* Only for BFX_STOPS. After so many nanoseconds, it calls bfx_on_alarm. 0 turns it off. */
void bfx_system_set_alarm(uint64_t delay);
/* Ends the program as the signal would have that led to bfx_on_interrupt. */
BFX_NORETURN void bfx_system_obey_interrupt(void);
/* Only for BFX_KEYS. The first gives whether the input is a terminal, which now sends each key at once. */
int bfx_system_take_keys(void);
#if defined(BFX_KEYS) && defined(BFX_OWNS_PROCESS)
void bfx_system_restore_terminal(void);
#else
#define bfx_system_restore_terminal() (void)0
#endif
/* Only for BFX_ON_JAVASCRIPT. Gives the output and the event loop a turn, if that is due. */
void bfx_system_rest(void);
/* Only for BFX_DEBUGGER. The address after all the memory that has been handed out. */
size_t bfx_system_memory_end(void);

/* Freestanding builds get these from freestanding.c. */
void *memcpy(void *to, const void *from, size_t count);
void *memmove(void *to, const void *from, size_t count);
void *memset(void *to, int byte, size_t count);

#endif
