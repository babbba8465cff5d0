/* What the generated bindings of --native and the native-call table know of each other. */
#ifndef BFX_NATIVES_H
#define BFX_NATIVES_H

#include "bfx.h"

/* Generated: fills the slots of --native, and calls bfx_setup if there is one. */
void bfx_bind_all(bfx_machine *m);

/* The zero-terminated string that starts at a cell. */
char *bfx_string(bfx_machine *m, uint8_t first);

#endif
