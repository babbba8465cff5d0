/* How long the program has run, without its waits for input. */
#include "runtime.h"

static uint64_t start_time;
static bfx_source *untimed_source;

static long read_off_the_clock(bfx_byte *bytes, size_t count) {
    const uint64_t before = bfx_system_clock();
    const long result = untimed_source(bytes, count);
    start_time += bfx_system_clock() - before;
    return result;
}

void bfx_clock_open(void) {
    if (untimed_source) return;
    untimed_source = bfx_wrap_input(read_off_the_clock);
    start_time = bfx_system_clock();
}

uint64_t bfx_run_time(void) { return bfx_system_clock() - start_time; }
