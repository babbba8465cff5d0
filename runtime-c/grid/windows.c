/* The windows through which compiled code finds cells. The table of rows is only a cache: rows may share a slot. */
#include "grid.h"

#define FEWEST_SLOTS 1024
/* Each row below this gets a slot of its own, however few rows there are. */
#define LOW_ROWS 65536

/* Compiled code relies on this to leave out the tests of short moves. */
#define LAST_IN_WINDOW ((uint64_t)1 << 62)

bfx_window *bfx_row_slots;
uint64_t bfx_row_mask;
bfx_window bfx_pins[512], bfx_windows[512];

static bfx_window first_table[FEWEST_SLOTS];
static size_t pins_in_use, windows_in_use;

void bfx_windows_open(uint64_t window_count) {
    bfx_row_slots = first_table;
    bfx_row_mask = FEWEST_SLOTS - 1;
    windows_in_use = (size_t)window_count;
}

static size_t table_size(uint64_t slots) { return (size_t)slots * sizeof(bfx_window); }

static void double_table(void) {
    bfx_window *old = bfx_row_slots;
    const uint64_t count = bfx_row_mask + 1;
    uint64_t i;
    bfx_row_slots = (bfx_window *)bfx_allocate(table_size(2 * count));
    bfx_row_mask = 2 * count - 1;
    for (i = 0; i < count; i++)
        if (old[i].length) *slot_of_row(old[i].row) = old[i];
    if (count > FEWEST_SLOTS) bfx_release(old, table_size(count));
}

static int wants_more_slots(uint64_t row) {
    const bfx_window *slot = slot_of_row(row);
    if (row < LOW_ROWS && row > bfx_row_mask) return 1;
    return slot->length && slot->row != row && bfx_segment_count > bfx_row_mask / 2;
}

static void aim(bfx_window *window, const bfx_segment *s) {
    window->row = s->row;
    window->first = s->first;
    window->length = s->row > LAST_IN_WINDOW || end_of(s) > LAST_IN_WINDOW ? 0 : s->length;
    window->cells.at = s->cells;
}

void bfx_show_segment(const bfx_segment *s) {
    while (wants_more_slots(s->row) && bfx_can_spare(4 * (uint64_t)table_size(bfx_row_mask + 1))) double_table();
    aim(slot_of_row(s->row), s);
}

static int lies_in(const bfx_window *window, const bfx_segment *s) {
    return window->row == s->row && window->length && window->first - s->first < s->length;
}

void bfx_follow_segment(const bfx_segment *s) {
    size_t i;
    for (i = 0; i < windows_in_use; i++)
        if (lies_in(&bfx_windows[i], s)) aim(&bfx_windows[i], s);
    for (i = 0; i < pins_in_use; i++)
        if (lies_in(&bfx_pins[i], s)) bfx_pins[i].cells.at = s->cells + (bfx_pins[i].first - s->first);
}

void bfx_add_pin(uint64_t pin, uint64_t row, uint64_t column, bfx_natural *cell) {
    bfx_pins[pin].row = row;
    bfx_pins[pin].first = column;
    bfx_pins[pin].length = 1;
    bfx_pins[pin].cells.at = cell;
    if (pin >= pins_in_use) pins_in_use = (size_t)pin + 1;
}
