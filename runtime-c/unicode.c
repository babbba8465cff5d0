/* Characters, which travel as UTF-8. */
#include "runtime.h"

static int is_code_point(uint64_t code) { return code < 0xd800 || (code > 0xdfff && code < 0x110000); }

static unsigned continuation_bytes(uint64_t code) {
    return (unsigned)((code >= 0x80) + (code >= 0x800) + (code >= 0x10000));
}

void bfx_refuse_character(bfx_natural code, bfx_site site) {
    bfx_begin_error(site);
    bfx_say("the cell is not a valid Unicode code point: it holds ");
    if (code >> 63) bfx_say("2^63 or more");
    else bfx_say_number(code);
    bfx_end_error();
}

void bfx_put_character(bfx_natural code, bfx_site site) {
    static const bfx_byte lead[] = {0, 0xc0, 0xe0, 0xf0};
    unsigned left = continuation_bytes(code);
    if (!is_code_point(code)) bfx_refuse_character(code, site);
    bfx_put(lead[left] | code >> 6 * left);
    while (left--) bfx_put(0x80 | (code >> 6 * left & 63));
}

/* A byte that starts no valid character stands for itself. */
uint64_t bfx_get_character(uint64_t at_end) {
    uint64_t lead = bfx_get(BFX_END_OF_INPUT), code;
    unsigned count = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1, i;
    if (lead == BFX_END_OF_INPUT) return at_end;
    if (lead < 0xc2 || lead > 0xf4) return lead;
    code = lead & 63u >> count;
    for (i = 0; i < count; i++) {
        unsigned next = bfx_peek(i);
        if (next >> 6 != 2) return lead;
        code = code << 6 | (next & 63);
    }
    if (!is_code_point(code) || continuation_bytes(code) != count) return lead;
    while (count--) bfx_get(0);
    return code;
}
