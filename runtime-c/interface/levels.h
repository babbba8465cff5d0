/* levels.c: BFLX's levels and registers. */
#ifndef BFX_INTERFACE_LEVELS_H
#define BFX_INTERFACE_LEVELS_H

#include "interface/base.h"

/* `pointer` is stale for the current level. Empty levels lie beyond both ends of their array. */
typedef struct {
    BFX_WIDE(bfx_byte *) pointer, first, end;
    uint64_t capacity;
} bfx_level;
#define BFX_SPARE_LEVELS 16
/* BFLX has so many registers. The next one says which of them is selected. */
enum { BFX_LEVEL_REGISTERS = 10, BFX_SELECTION = 10 };
extern bfx_level *bfx_bottom_level, *bfx_current_level, *bfx_top_level;

bfx_byte *bfx_levels_open(void);
bfx_byte *bfx_level_step(bfx_byte *p, int64_t by);
bfx_byte *bfx_change_level(bfx_byte *p, int64_t by);

#endif
