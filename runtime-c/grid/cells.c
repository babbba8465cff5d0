/* Finds the grid's cells, and decides when they get memory: on a write, or to spare later accesses the search. */
#include "grid.h"

#define COLUMN_END ((uint64_t)1 << 63)
/* The fast copy can only use cells that exist, even to read a zero. It gets this many, as many again as writes
 * have needed, and one for so many refusals, so that a loop which keeps asking is served at last. */
#define FREE_CELLS ((uint64_t)1 << 17)
#define REFUSALS_FOR_A_CELL 128

static uint64_t cells_for_writes, cells_for_reads, refusals, refusals_at_last_stretch;

bfx_natural *bfx_names;

void bfx_grid_open(uint64_t name_count, uint64_t window_count) {
    bfx_windows_open(window_count);
    if (name_count) bfx_names = (bfx_natural *)bfx_allocate((size_t)name_count * sizeof *bfx_names);
}

static uint64_t rounded_down(uint64_t column) { return column - column % SMALLEST_SEGMENT; }
static uint64_t rounded_up(uint64_t column) { return rounded_down(column + SMALLEST_SEGMENT - 1); }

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

static growth plan_growth(uint64_t first, bfx_segment *near[2]) {
    const uint64_t end = first + 1;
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
    bfx_follow_segment(plan->segment);
    return plan->segment;
}

static uint64_t length_of(const bfx_segment *s) { return s ? s->length : 0; }

/* A segment for a cell that may stay zero, or NULL if that costs too much. */
static bfx_segment *grow_if_cheap(uint64_t row, uint64_t column, bfx_segment *near[2]) {
    const uint64_t budget = FREE_CELLS + cells_for_writes + refusals++ / REFUSALS_FOR_A_CELL - cells_for_reads;
    const uint64_t neighbours = length_of(near[0]) + length_of(near[1]);
    growth plan;
    /* Sampling and copying the neighbours takes time, which the refusals so far must outweigh. */
    if (budget < 64 || refusals - refusals_at_last_stretch < (neighbours > 4096 ? 64 : 1)) return NULL;
    refusals_at_last_stretch = refusals;
    if (!bfx_can_spare(16 * neighbours + 1024)) return NULL;
    plan = plan_growth(column, near);
    if (cells_gained(&plan) + neighbours / 8 + SMALLEST_SEGMENT > budget) return NULL;
    cells_for_reads += cells_gained(&plan) + (plan.segment ? neighbours / 8 : SMALLEST_SEGMENT);
    return grow(row, &plan);
}

static int shows(const bfx_window *window, uint64_t row, uint64_t column) {
    return window->row == row && column - window->first < window->length;
}

/* Also makes the row's slot and the access's window show the cell's segment, where they may. */
static BFX_NOINLINE bfx_natural *search_cell(uint64_t row, uint64_t column, uint64_t number, int is_needed) {
    bfx_segment *near[2], *s;
    if ((row | column) >= COLUMN_END) return NULL;
    bfx_find_segments(row, column, near);
    if (near[0] && column < end_of(near[0])) {
        s = near[0];
    } else if (is_needed) {
        const growth plan = plan_growth(column, near);
        cells_for_writes += cells_gained(&plan);
        s = grow(row, &plan);
    } else if (!(s = grow_if_cheap(row, column, near))) {
        return NULL;
    }
    bfx_show_segment(s);
    if (number) bfx_windows[number] = *slot_of_row(row);
    return s->cells + (column - s->first);
}

/* NULL if the cell is zero, and has no memory. Window 0 stands for the row's slot. */
static inline bfx_natural *find_cell(uint64_t row, uint64_t column, uint64_t number, int is_needed) {
    const bfx_window *window = &bfx_windows[number];
    if (!number || !shows(window, row, column)) {
        window = slot_of_row(row);
        if (!shows(window, row, column)) return search_cell(row, column, number, is_needed);
        if (number) bfx_windows[number] = *window;
    }
    return window->cells.at + (column - window->first);
}

void bfx_grid_pin(uint64_t pin, uint64_t row, uint64_t column) { bfx_add_pin(pin, row, column, find_cell(row, column, 0, 1)); }

bfx_natural bfx_grid_load(uint64_t row, uint64_t column, uint64_t window) {
    const bfx_natural *cell = find_cell(row, column, window, 0);
    return !cell ? 0 : BFX_IS_BIG(*cell) ? bfx_hold(*cell) : *cell;
}

void bfx_grid_store(uint64_t row, uint64_t column, uint64_t window, bfx_natural value) {
    bfx_natural *cell = find_cell(row, column, window, value != 0);
    if (!cell) return;
    if (BFX_IS_BIG(*cell)) bfx_drop(*cell);
    *cell = value;
}

bfx_natural bfx_grid_peek(uint64_t row, uint64_t column) {
    bfx_segment *near[2];
    bfx_find_segments(row, column, near);
    return near[0] && column < end_of(near[0]) ? near[0]->cells[column - near[0]->first] : 0;
}

void bfx_off_the_grid(uint64_t from, bfx_natural amount, uint64_t is_row, int64_t sign, bfx_site site) {
    bfx_begin_error(site);
    bfx_say(is_row ? "the row" : "the column");
    bfx_say(sign < 0 ? " would become negative" : " would pass 2^63 - 1");
    bfx_say_and_number(": it is ", from);
    bfx_say(sign ? ", and would move by " : ", and would move to ");
    if (amount >> 63) bfx_say("2^63 or more");
    else bfx_say_number(amount);
    bfx_end_error();
}

void bfx_fail_to_subtract(bfx_natural held, bfx_natural taken, bfx_site site) {
    const char *own_cause = (const char *)bfx_file_names + bfx_sites[site].library_cause;
    if (bfx_sites[site].library_cause && *own_cause) bfx_fail(site, own_cause);
    bfx_begin_error(site);
    bfx_say("the cell would become negative: it holds ");
    bfx_say_natural(held);
    bfx_say(", and ");
    bfx_say_natural(taken);
    bfx_say(" is taken from it");
    bfx_end_error();
}
