/* BFLX's levels. Compiled code changes between them by itself, unless one is added or they wrap. */
#include "runtime.h"

bfx_level *bfx_bottom_level, *bfx_current_level, *bfx_top_level;

static bfx_level *levels;
static size_t level_count, levels_size;

static void extend_level(bfx_level *level, uint64_t length) {
    if (length > level->capacity) {
        bfx_strip strip;
        strip.cells = level->first.at;
        strip.capacity = (size_t)level->capacity;
        bfx_strip_grow(&strip, length);
        level->first.at = strip.cells;
        level->capacity = strip.capacity;
    }
    level->end.at = level->first.at + length;
}

static void add_level(void) {
    const uint64_t slots = (uint64_t)++level_count + 2 * BFX_SPARE_LEVELS;
    const ptrdiff_t current = levels ? bfx_current_level - bfx_bottom_level : 0;
    levels = (bfx_level *)bfx_reserve(levels, &levels_size, slots * sizeof *levels);
    bfx_bottom_level = levels + BFX_SPARE_LEVELS;
    bfx_current_level = bfx_bottom_level + current;
    bfx_top_level = bfx_bottom_level + (level_count - 1);
    extend_level(bfx_top_level, 1);
    bfx_top_level->pointer.at = bfx_top_level->first.at;
}

/* Where an index below 0 comes out among this many. */
static int64_t wrapped(int64_t index, size_t count) { return (int64_t)(count - 1 - (size_t)(-1 - index) % count); }

bfx_byte *bfx_levels_open(void) {
    add_level();
    return bfx_current_level->pointer.at;
}

static BFX_NOINLINE bfx_byte *cell_beyond_edge(bfx_level *level, int64_t index) {
    if (index < 0) index = wrapped(index, (size_t)(level->end.at - level->first.at));
    else extend_level(level, (uint64_t)index + 1);
    return level->first.at + index;
}

/* A guard that fails beside an edge calls this for each step, and most of those stay inside. */
bfx_byte *bfx_level_step(bfx_byte *p, int64_t by) {
    bfx_level *level = bfx_current_level;
    int64_t index = (p - level->first.at) + by;
    return index >= 0 && index < level->end.at - level->first.at ? p + by : cell_beyond_edge(level, index);
}

bfx_byte *bfx_change_level(bfx_byte *p, int64_t by) {
    int64_t number = (bfx_current_level - bfx_bottom_level) + by;
    bfx_current_level->pointer.at = p;
    if (number < 0) number = wrapped(number, level_count);
    while ((uint64_t)number >= level_count) add_level();
    bfx_current_level = bfx_bottom_level + number;
    return bfx_current_level->pointer.at;
}
