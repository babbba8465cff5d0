/* SFUL's grid. A row is a set of segments: plain arrays, which double while they are dense. */
#ifndef BFX_GRID_H
#define BFX_GRID_H

#include "runtime.h"

/* Segments start and end at multiples of this, so that a new one overlaps none. */
#define SMALLEST_SEGMENT 8

typedef struct bfx_segment {
    struct bfx_segment *children[2];
    uint64_t row, first;
    size_t length;
    bfx_natural *cells;
    uint32_t priority;
} bfx_segment;

static inline uint64_t end_of(const bfx_segment *s) { return s->first + s->length; }

/* ---- segments.c: all segments hang in one treap, by row and column ---- */

extern size_t bfx_segment_count;

/* near[0] is the row's last segment that starts at or before the column, and near[1] its next. */
void bfx_find_segments(uint64_t row, uint64_t column, bfx_segment *near[2]);
bfx_segment *bfx_add_segment(uint64_t row, uint64_t first, size_t length);
/* Stretches a segment over the columns from `first` to `end`, and all segments that touch them. */
void bfx_stretch_segment(bfx_segment *s, uint64_t first, uint64_t end);
int bfx_is_dense(const bfx_segment *s);
void bfx_for_each_segment(void (*visit)(const bfx_segment *s));

/* ---- windows.c ---- */

void bfx_windows_open(uint64_t window_count);
/* Puts the segment into its row's slot. */
void bfx_show_segment(const bfx_segment *s);
/* Mends the pins and the windows that showed a part of a segment that has been stretched. */
void bfx_follow_segment(const bfx_segment *s);
void bfx_add_pin(uint64_t pin, uint64_t row, uint64_t column, bfx_natural *cell);

static inline bfx_window *slot_of_row(uint64_t row) { return &bfx_row_slots[(row + (row >> 27)) & bfx_row_mask]; }

/* ---- cells.c ---- */

/* Lends the cell's value. */
bfx_natural bfx_grid_peek(uint64_t row, uint64_t column);

/* ---- procedures.c ---- */

/* The innermost comes last. */
const bfx_natural *bfx_running_parameters(size_t *count);

#endif
