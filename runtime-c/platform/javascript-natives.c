/* Binds BFPP's slots to functions in JavaScript. */
#include "natives.h"

#if defined(BFX_ON_JAVASCRIPT)
#include "javascript.h"

__attribute__((export_name("pointer"))) size_t bfx_export_pointer(void) { return bfx_pointer(&bfx_the_machine); }

__attribute__((export_name("cells"))) uint8_t *bfx_export_cells(size_t first, size_t count) {
    return bfx_cells(&bfx_the_machine, first, count);
}

static uint8_t call_javascript(bfx_machine *m, const uint8_t args[8]) {
    const int slot = *bfx_native_cell, result = js_settled(js_callNative(slot, args));
    (void)m;
    if (result == JS_FAILED) {
        bfx_begin_error(bfx_native_site);
        bfx_say_and_number("the native function in slot ", (uint64_t)slot);
        bfx_say(" failed");
        bfx_end_error();
    }
    /* A native may be slow, and a program without loops burns no fuel. */
    bfx_refuel();
    return (uint8_t)result;
}

void bfx_bind_all(void) {
    int slot;
    for (slot = 0; slot < 256; slot++)
        if (js_hasNative(slot)) bfx_bind(&bfx_the_machine, (uint8_t)slot, call_javascript);
}
#endif
