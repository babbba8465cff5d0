/* BFLX's levels and registers. bfx_low and bfx_high are the ends of the current level. */
#include "runtime.h"

typedef struct {
    bfx_strip strip;
    size_t length, index;
} level;

static level *levels, *current_level;
static size_t level_count, levels_size;

/* The selected register lives in bfx_register. */
static bfx_byte registers[10];
static uint64_t selected_register;

static bfx_byte *enter_level(level *next) {
    current_level = next;
    bfx_low = BFX_ADDRESS(next->strip.cells);
    bfx_high = bfx_low + (int64_t)next->length;
    return next->strip.cells + next->index;
}

static void leave_level(bfx_byte *p) {
    current_level->index = (size_t)(p - current_level->strip.cells);
}

static BFX_NOINLINE bfx_byte *add_level(void) {
    levels = (level *)bfx_reserve(levels, &levels_size, (level_count + 1) * sizeof(level));
    bfx_strip_grow(&levels[level_count].strip, 1);
    levels[level_count].length = 1;
    return enter_level(&levels[level_count++]);
}

bfx_byte *bfx_levels_open(void) { return add_level(); }

bfx_byte *bfx_level_step(bfx_byte *p, int64_t by) {
    level *here = current_level;
    int64_t index = (p - here->strip.cells) + by, length = (int64_t)here->length;
    if (index < 0) {
        index = length - 1 - (int64_t)((size_t)(-1 - index) % here->length);
    } else if (index >= length) {
        if ((uint64_t)index >= here->strip.capacity) bfx_strip_grow(&here->strip, (uint64_t)index + 1);
        here->length = (size_t)index + 1;
    }
    here->index = (size_t)index;
    return enter_level(here);
}

bfx_byte *bfx_level_next(bfx_byte *p) {
    leave_level(p);
    return current_level + 1 == levels + level_count ? add_level() : enter_level(current_level + 1);
}

bfx_byte *bfx_level_previous(bfx_byte *p) {
    leave_level(p);
    return enter_level((current_level == levels ? levels + level_count : current_level) - 1);
}

bfx_byte *bfx_level_top(bfx_byte *p) {
    leave_level(p);
    return enter_level(levels + level_count - 1);
}

bfx_byte *bfx_level_bottom(bfx_byte *p) {
    leave_level(p);
    return enter_level(levels);
}

void bfx_select_register(uint64_t number) {
    registers[selected_register] = bfx_register;
    selected_register = number;
    bfx_register = registers[number];
}
