/* BFPP's table of native functions, and the interface of bfx.h. */
#include "natives.h"
#include "runtime.h"

struct bfx_machine {
    bfx_native *slots[256];
    size_t pointer;
};

bfx_machine bfx_the_machine;

void bfx_bind(bfx_machine *m, uint8_t slot, bfx_native *function) { m->slots[slot] = function; }

size_t bfx_pointer(const bfx_machine *m) { return m->pointer; }

uint8_t *bfx_cells(bfx_machine *m, size_t first, size_t count) {
    uint64_t size = (uint64_t)(bfx_high - bfx_low);
    (void)m;
    if (first > bfx_memory_limit || count > bfx_memory_limit - first)
        bfx_fail(bfx_native_site, "a native asked for cells beyond the memory limit (--max-memory)");
    if (first + count > size) bfx_fail(bfx_native_site, "a native asked for cells past the end of the tape");
    bfx_tape_pin();
    bfx_tape_cover(bfx_low + (int64_t)(first + count));
    return bfx_origin + first;
}

/* The zeros that follow the tape end a string that fills it. */
char *bfx_string(bfx_machine *m, uint8_t first) { return (char *)bfx_cells(m, first, 1); }

bfx_byte *bfx_call_native(bfx_byte *p, bfx_site site) {
    bfx_machine *m = &bfx_the_machine;
    uint8_t args[8], result;
    size_t i;
    if (!m->slots[*p]) {
        bfx_begin_error(site);
        bfx_say("no native function is bound to slot ");
        bfx_say_number(*p);
        bfx_end_error();
    }
    m->pointer = (size_t)(p - bfx_origin);
    for (i = 0; i < 8; i++) args[i] = i < m->pointer ? *(p - 1 - i) : 0;
    if (bfx_output_length) bfx_flush();
    bfx_native_site = site;
    result = m->slots[*p](m, args);
    bfx_native_site = 0;
    bfx_origin[m->pointer] = result;
    return bfx_origin + m->pointer;
}

bfx_byte *bfx_set_up_natives(bfx_site site) {
    bfx_native_site = site;
    bfx_bind_all();
    bfx_native_site = 0;
    return bfx_origin;
}
