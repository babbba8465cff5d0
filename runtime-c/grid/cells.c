/* Finds the grid's cells, and decides when they get memory: on a write, or for a guard. */
#include "grid.h"

#define COLUMN_END ((uint64_t)1 << 63)
/* A guard may ask for cells that are never written. It gets this many, as many again as writes
 * have needed, and one for so many refusals, so that a loop which keeps asking is served at last. */
#define FREE_CELLS ((uint64_t)1 << 17)
#define REFUSALS_FOR_A_CELL 128

static uint64_t cells_for_writes, cells_for_guards, refusals, refusals_at_last_stretch;

void bfx_grid_open(uint64_t dynamic_names) {
    bfx_rows_open();
    bfx_names_open(dynamic_names);
}

static uint64_t rounded_down(uint64_t column) { return column - column % SMALLEST_SEGMENT; }
static uint64_t rounded_up(uint64_t column) { return rounded_down(column + SMALLEST_SEGMENT - 1); }

static bfx_natural *shown_cell(const bfx_segment *s, uint64_t column) {
    bfx_show_segment(s);
    return s->cells + (column - s->first);
}

/* The first of `count` cells, if one segment has them all. If not, it sets `near`. */
static bfx_natural *find_cells(uint64_t row, uint64_t first, uint64_t count, bfx_segment *near[2]) {
    const bfx_row_slot *slot = slot_of_row(row);
    const uint64_t index = first - slot->first;
    if (slot->row == row && index < slot->length && count <= slot->length - index) return slot->cells.at + index;
    bfx_find_segments(row, first, near);
    return near[0] && first + count <= end_of(near[0]) ? shown_cell(near[0], first) : NULL;
}

/* What it takes for one segment to have some columns. Without `segment`, that is a new one. */
typedef struct {
    bfx_segment *segment;
    uint64_t first, end;
} growth;

/* How many cells a dense segment should gain to reach one that is `distance` away, or else 0. */
static uint64_t doubling(const bfx_segment *s, uint64_t distance) {
    if (distance > s->length + 32 || !bfx_is_dense(s)) return 0;
    return rounded_up(bfx_next_size(s->length * 8, (s->length + distance) * 8) / 8 - s->length);
}

static growth plan_growth(uint64_t first, uint64_t end, bfx_segment *near[2]) {
    bfx_segment *below = near[0], *above = near[1];
    const uint64_t up = below ? doubling(below, end - end_of(below)) : 0;
    const uint64_t down = above ? doubling(above, above->first - first) : 0;
    growth plan;
    plan.first = rounded_down(first);
    plan.end = rounded_up(end);
    plan.segment = below && end_of(below) > plan.first ? below : above && above->first < plan.end ? above : NULL;
    if (up && up >= down) {
        plan.segment = below;
        plan.end = up < COLUMN_END - end_of(below) ? end_of(below) + up : COLUMN_END;
    } else if (down) {
        plan.segment = above;
        plan.first = down < above->first ? above->first - down : 0;
    }
    if (plan.segment && plan.segment->first < plan.first) plan.first = plan.segment->first;
    if (plan.segment && end_of(plan.segment) > plan.end) plan.end = end_of(plan.segment);
    return plan;
}

static uint64_t cells_gained(const growth *plan) { return plan->end - plan->first - (plan->segment ? plan->segment->length : 0); }

static bfx_segment *grow(uint64_t row, const growth *plan) {
    if (!plan->segment) return bfx_add_segment(row, plan->first, (size_t)(plan->end - plan->first));
    bfx_stretch_segment(plan->segment, plan->first, plan->end);
    return plan->segment;
}

static uint64_t length_of(const bfx_segment *s) { return s ? s->length : 0; }

bfx_byte *bfx_grid_admit(uint64_t row, uint64_t first, uint64_t count) {
    bfx_segment *near[2];
    bfx_natural *cells;
    uint64_t budget, neighbours;
    growth plan;
    if (row >= COLUMN_END || first >= COLUMN_END || count > COLUMN_END - first) return NULL;
    if ((cells = find_cells(row, first, count, near))) return (bfx_byte *)cells;

    budget = FREE_CELLS + cells_for_writes + refusals++ / REFUSALS_FOR_A_CELL - cells_for_guards;
    neighbours = length_of(near[0]) + length_of(near[1]);
    /* Sampling and copying the neighbours takes time, which the refusals so far must outweigh. */
    if (budget < 2 * count + 64 || refusals - refusals_at_last_stretch < (neighbours > 4096 ? 64 : 1)) return NULL;
    refusals_at_last_stretch = refusals;
    if (!bfx_can_spare(16 * (neighbours + count) + 1024)) return NULL;
    plan = plan_growth(first, first + count, near);
    if (cells_gained(&plan) + neighbours / 8 + SMALLEST_SEGMENT > budget) return NULL;
    cells_for_guards += cells_gained(&plan) + (plan.segment ? neighbours / 8 : SMALLEST_SEGMENT);
    cells = shown_cell(grow(row, &plan), first);
    return plan.segment ? (bfx_byte *)&bfx_row : (bfx_byte *)cells;
}

bfx_natural bfx_grid_read(uint64_t column) {
    bfx_segment *near[2];
    bfx_natural *cell = find_cells(bfx_row, column, 1, near);
    return cell ? *cell : 0;
}

bfx_natural bfx_grid_take(uint64_t column) {
    bfx_segment *near[2];
    bfx_natural *cell = find_cells(bfx_row, column, 1, near), value = cell ? *cell : 0;
    if (cell) *cell = 0;
    return value;
}

void bfx_grid_write(uint64_t column, bfx_natural value) {
    bfx_segment *near[2];
    bfx_natural *cell = find_cells(bfx_row, column, 1, near);
    if (!cell && !value) return;
    if (!cell) {
        const growth plan = plan_growth(column, column + 1, near);
        cells_for_writes += cells_gained(&plan);
        cell = shown_cell(grow(bfx_row, &plan), column);
    }
    bfx_drop(*cell);
    *cell = value;
}

void bfx_off_the_grid(uint64_t column, uint64_t is_row, int64_t sign, bfx_natural amount, bfx_site site) {
    bfx_noted_index = (int64_t)column;
    bfx_begin_error(site);
    bfx_say(is_row ? "the row" : "the column");
    bfx_say(sign < 0 ? " would become negative" : " would pass 2^63 - 1");
    bfx_say_and_number(": it is ", is_row ? bfx_row : column);
    bfx_say(sign ? ", and would move by " : ", and would move to ");
    if (BFX_IS_BIG(amount)) bfx_say("2^63 or more");
    else bfx_say_number(amount);
    bfx_end_error();
}
