/* The state that all dialects share, and the start and end of a run. */
#include "runtime.h"

size_t bfx_memory_limit;
int64_t bfx_low, bfx_high;
int64_t bfx_stack_limit;
bfx_byte bfx_leaving;
uint64_t bfx_registers[256];
uint64_t bfx_calls_left;
volatile bfx_site bfx_native_site;
bfx_action *bfx_before_exit;

void bfx_start(uint64_t memory_limit, uint64_t flush_rule, const bfx_byte *file_names, const void *sites) {
    /* The cap keeps sums of a few sizes from overflowing. */
    const uint64_t cap = sizeof(size_t) > 4 ? (uint64_t)1 << 44 : (uint64_t)1 << 30;
    bfx_memory_limit = (size_t)(memory_limit < cap ? memory_limit : cap);
    bfx_file_names = file_names;
    bfx_sites = (const bfx_site_entry *)sites;
    bfx_system_start();
    bfx_output_open(flush_rule);
}

#if !defined(BFX_HAS_OWN_ENTRY)
int main(void) {
    bfx_program();
    return 0;
}
#endif

#if defined(BFX_FREESTANDING)
#define END_PROCESS bfx_system_exit
#else
/* Natives may have left work for the C library to do at the end. */
BFX_NORETURN void exit(int status);
#define END_PROCESS exit
#endif

void bfx_wind_up(void) {
    bfx_action *const last_action = bfx_before_exit;
    bfx_before_exit = NULL;
    if (last_action) last_action();
    bfx_system_restore_terminal();
}

void bfx_exit(int status) {
#if defined(BFX_TIME_LIMIT)
    bfx_system_set_alarm(0);
#endif
    bfx_wind_up();
    END_PROCESS(status);
}

void bfx_finish(void) {
    bfx_flush();
    bfx_exit(0);
}

void bfx_copy(bfx_byte *to, const void *from, uint64_t count) { memcpy(to, from, (size_t)count); }

void bfx_limit_depth(uint64_t frame_size) {
#if defined(__wasm__)
    /* The engine's own stack can't be measured from inside. V8's is just under 1 MiB. */
    bfx_calls_left = 768 * 1024 / frame_size;
#else
    (void)frame_size;
    bfx_calls_left = (uint64_t)1 << 20;
#endif
}
