/* The table that finds a row in constant time. It is only a cache: rows may share a slot. */
#include "grid.h"

#define FEWEST_SLOTS 1024
#define SPARE_SLOTS (FEWEST_SLOTS / 2)
/* Each row below this gets a slot of its own, however few rows there are. */
#define LOW_ROWS 65536

bfx_row_slot *bfx_row_slots;
uint64_t bfx_row_mask, bfx_row;

static bfx_row_slot first_table[FEWEST_SLOTS + 2 * SPARE_SLOTS];

void bfx_rows_open(void) {
    bfx_row_slots = first_table + SPARE_SLOTS;
    bfx_row_mask = FEWEST_SLOTS - 1;
}

static size_t table_size(uint64_t slots) { return (size_t)(slots + 2 * SPARE_SLOTS) * sizeof(bfx_row_slot); }

static void double_table(void) {
    bfx_row_slot *old = bfx_row_slots;
    const uint64_t count = bfx_row_mask + 1;
    uint64_t i;
    bfx_row_slots = (bfx_row_slot *)bfx_allocate(table_size(2 * count)) + SPARE_SLOTS;
    bfx_row_mask = 2 * count - 1;
    for (i = 0; i < count; i++)
        if (old[i].length) *slot_of_row(old[i].row) = old[i];
    if (count > FEWEST_SLOTS) bfx_release(old - SPARE_SLOTS, table_size(count));
}

static int wants_more_slots(uint64_t row) {
    const bfx_row_slot *slot = slot_of_row(row);
    if (row < LOW_ROWS && row > bfx_row_mask) return 1;
    return slot->length && slot->row != row && bfx_segment_count > bfx_row_mask / 2;
}

void bfx_show_segment(const bfx_segment *s) {
    bfx_row_slot *slot;
    while (wants_more_slots(s->row) && bfx_can_spare(4 * (uint64_t)table_size(bfx_row_mask + 1))) double_table();
    slot = slot_of_row(s->row);
    slot->row = s->row;
    slot->first = s->first;
    slot->length = s->length;
    slot->cells.at = s->cells;
}
