/* Any other system with a C99 library. It has no timer, and can't flush from a signal. */
#include "runtime.h"
#include "streams.h"

#if defined(BFX_ON_C99)
#include <stdlib.h>
#include <time.h>

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    FILE *file = stream == BFX_STDOUT ? stdout : stderr;
    return fwrite(bytes, 1, count, file) < count || fflush(file) ? stdio_failure() : BFX_DONE;
}

void bfx_system_wait(int stream) { (void)stream; }

int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count) {
    FILE *file = fopen(path, "wb");
    const int is_written = file && fwrite(bytes, 1, count, file) == count;
    return file && !fclose(file) && is_written;
}

void bfx_system_start(void) {}

/* C can't tell, and taking a terminal for a file would do more harm. */
int bfx_system_is_terminal(int stream) { return stream == BFX_STDOUT; }

int bfx_system_tick(int is_on) { return 0 * is_on; }

/* C has only the processor's time. */
uint64_t bfx_system_clock(void) { return (uint64_t)((double)clock() * 1e9 / CLOCKS_PER_SEC); }

void bfx_system_exit(int status) { exit(status); }

void *bfx_system_allocate(size_t size) { return calloc(size, 1); }

void bfx_system_release(void *memory, size_t size) {
    (void)size;
    free(memory);
}

void bfx_system_run_deep(bfx_action *body) {
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - BFX_STACK_SIZE + BFX_STACK_SPARE;
    body();
}
#endif
