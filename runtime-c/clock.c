/* How long the program has run, without its waits for input. */
#include "runtime.h"

volatile int bfx_waits_for_input;

static volatile uint64_t start_time, time_before_wait;
static bfx_source *untimed_source;

static long read_off_the_clock(bfx_byte *bytes, size_t count) {
    long result;
    time_before_wait = bfx_run_time();
    bfx_waits_for_input = 1;
    result = untimed_source(bytes, count);
    start_time = bfx_system_clock() - time_before_wait;
    bfx_waits_for_input = 0;
    return result;
}

void bfx_clock_open(void) {
    if (untimed_source) return;
    untimed_source = bfx_wrap_input(read_off_the_clock);
    start_time = bfx_system_clock();
}

uint64_t bfx_run_time(void) {
    uint64_t start;
    if (bfx_waits_for_input) return time_before_wait;
    start = start_time;
    return bfx_system_clock() - start;
}
