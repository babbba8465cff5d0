/* Fills the slots. A program without natives has no bindings for this to call, and leaves it out. */
#include "natives.h"

bfx_byte *bfx_set_up_natives(bfx_byte *p, bfx_site site) {
    bfx_native_cell = p;
    bfx_native_site = site;
    bfx_bind_all();
    bfx_native_site = 0;
    return bfx_native_cell;
}
