/* BFLX's levels and registers. bfx_low and bfx_high are the ends of the current level. */
#include "runtime.h"

typedef struct {
    bfx_strip strip;
    /* One past the last cell, and the current cell while the level is not the current one. */
    bfx_byte *end, *pointer;
} level;

static level *levels, *top_level, *current_level;
static size_t level_count, levels_size;

/* The selected register lives in bfx_register. */
static bfx_byte registers[10];
static uint64_t selected_register;

static bfx_byte *enter_level(level *next) {
    current_level = next;
    bfx_low = BFX_ADDRESS(next->strip.cells);
    bfx_high = BFX_ADDRESS(next->end);
    return next->pointer;
}

static BFX_COLD bfx_byte *add_level(void) {
    levels = (level *)bfx_reserve(levels, &levels_size, (level_count + 1) * sizeof(level));
    top_level = &levels[level_count++];
    bfx_strip_grow(&top_level->strip, 1);
    top_level->pointer = top_level->strip.cells;
    top_level->end = top_level->pointer + 1;
    return enter_level(top_level);
}

bfx_byte *bfx_levels_open(void) { return add_level(); }

bfx_byte *bfx_level_step(bfx_byte *p, int64_t by) {
    level *here = current_level;
    size_t length = (size_t)(here->end - here->strip.cells);
    int64_t index = (p - here->strip.cells) + by;
    if (index < 0) {
        index = (int64_t)(length - 1 - (size_t)(-1 - index) % length);
    } else if ((uint64_t)index >= length) {
        if ((uint64_t)index >= here->strip.capacity) bfx_strip_grow(&here->strip, (uint64_t)index + 1);
        here->end = here->strip.cells + index + 1;
    }
    here->pointer = here->strip.cells + index;
    return enter_level(here);
}

static bfx_byte *change_level(bfx_byte *p, level *next) {
    current_level->pointer = p;
    return enter_level(next);
}

bfx_byte *bfx_level_next(bfx_byte *p) {
    if (current_level < top_level) return change_level(p, current_level + 1);
    current_level->pointer = p;
    return add_level();
}

bfx_byte *bfx_level_previous(bfx_byte *p) {
    return change_level(p, BFX_LIKELY(current_level > levels) ? current_level - 1 : top_level);
}

bfx_byte *bfx_level_top(bfx_byte *p) { return change_level(p, top_level); }

bfx_byte *bfx_level_bottom(bfx_byte *p) { return change_level(p, levels); }

void bfx_select_register(uint64_t number) {
    registers[selected_register] = bfx_register;
    selected_register = number;
    bfx_register = registers[number];
}
