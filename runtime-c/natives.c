/* BFPP's table of native functions, and the interface of bfx.h. */
#include "natives.h"

struct bfx_machine {
    bfx_slot functions[256];
};

bfx_machine bfx_the_machine;
bfx_slot bfx_slots[256];
bfx_byte *bfx_native_cell, bfx_native_arguments[8];

/* Zeros lie left of the tape. */
static uint64_t call_bound_function(bfx_byte *p) {
    int i;
    for (i = 0; i < 8; i++) bfx_native_arguments[i] = p[-1 - i];
    return BFX_CALL_BOUND(bfx_the_machine.functions[*p].at, &bfx_the_machine, bfx_native_arguments);
}

void bfx_bind(bfx_machine *m, uint8_t slot, bfx_native *function) {
    m->functions[slot].at = (bfx_entry_point)(bfx_action *)function;
    bfx_slots[slot].at = function ? call_bound_function : NULL;
}

size_t bfx_pointer(const bfx_machine *m) {
    (void)m;
    return (size_t)(bfx_native_cell - bfx_origin);
}

uint8_t *bfx_cells(bfx_machine *m, size_t first, size_t count) {
    uint64_t size = (uint64_t)(bfx_high - bfx_low);
    size_t pointer = bfx_pointer(m);
    if (first > bfx_memory_limit || count > bfx_memory_limit - first)
        bfx_fail(bfx_native_site, "a native asked for cells beyond the memory limit (--max-memory)");
    if (first + count > size) bfx_fail(bfx_native_site, "a native asked for cells past the end of the tape");
    bfx_tape_pin();
    bfx_tape_cover(bfx_low + (int64_t)(first + count));
    bfx_native_cell = bfx_origin + pointer;
    return bfx_origin + first;
}

uint64_t bfx_wide_result(uint32_t result, unsigned count) {
    uint8_t *cells = bfx_cells(&bfx_the_machine, bfx_pointer(&bfx_the_machine), count);
    while (count--) cells[count] = (uint8_t)(result >> 8 * count);
    return *cells;
}

bfx_byte *bfx_call_native(bfx_byte *p, bfx_site site) {
    uint64_t result;
    if (!bfx_slots[*p].at) {
        bfx_begin_error(site);
        bfx_say_and_number("no native function is bound to slot ", *p);
        bfx_end_error();
    }
    if (bfx_output_length) bfx_flush();
    BFX_BURN(256);
    bfx_native_cell = p;
    bfx_native_site = site;
    result = bfx_slots[*p].at(p);
    bfx_native_site = 0;
    *bfx_native_cell = (bfx_byte)result;
    return bfx_native_cell;
}
