/* The state that all dialects share, and the start and end of a run. */
#include "runtime.h"

size_t bfx_memory_limit;
int64_t bfx_low, bfx_high;
int64_t bfx_stack_limit;
bfx_byte bfx_leaving;
bfx_byte bfx_register;

void bfx_start(uint64_t memory_limit, const bfx_byte *file_names, const void *sites) {
    /* The cap keeps sums of a few sizes from overflowing. */
    const uint64_t cap = sizeof(size_t) > 4 ? (uint64_t)1 << 44 : (uint64_t)1 << 30;
    bfx_memory_limit = (size_t)(memory_limit < cap ? memory_limit : cap);
    bfx_file_names = file_names;
    bfx_sites = (const uint32_t *)sites;
    bfx_output_limit = bfx_system_wants_lines() ? 1 : BFX_BUFFER_SIZE;
}

void bfx_finish(void) {
    bfx_flush();
    bfx_system_exit(0);
}

void bfx_copy(bfx_byte *to, const void *from, uint64_t count) { memcpy(to, from, (size_t)count); }

uint64_t bfx_depth_limit(uint64_t frame_size) {
#if defined(__wasm__)
    /* The engine's own stack can't be measured from inside. V8's is just under 1 MiB. */
    return 768 * 1024 / frame_size;
#else
    (void)frame_size;
    return (uint64_t)1 << 20;
#endif
}
