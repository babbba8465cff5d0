/* The debugger's view of SFUL's grid, and what SFUL's actions keep for each other. */
#include "grid/grid.h"
#include "inspect/debugger.h"
#include "natural/natural.h"

#if defined(BFX_DEBUGGER)

static bfx_selector *selector;
static uint64_t calls_left_for_actions;

static bfx_byte *do_selected_action(bfx_byte *p) {
    selector(calls_left_for_actions);
    return p;
}

void bfx_run_threaded_grid(bfx_selector *given, uint64_t calls_left) {
    selector = given;
    calls_left_for_actions = calls_left;
    bfx_only_action = do_selected_action;
    bfx_run_threaded(NULL);
}

void bfx_keep(bfx_natural value, uint64_t slot) {
    bfx_drop(bfx_kept[slot]);
    bfx_kept[slot] = value;
}

bfx_natural bfx_recall(uint64_t slot) { return bfx_hold(bfx_kept[slot]); }

void bfx_keep_pointer(uint64_t row, uint64_t column) {
    bfx_kept[BFX_KEPT_ROW] = bfx_noted_row = row;
    bfx_kept[BFX_KEPT_COLUMN] = column;
    bfx_noted_index = (int64_t)column;
}

/* Each action has noted the pointer already. */
bfx_byte *bfx_probe(bfx_byte *p, int64_t command) {
    (void)command;
    return p;
}

void bfx_view_open(void) {}
void bfx_view_resume(void) { bfx_resume_threaded(); }

void bfx_view_rows(bfx_rows *rows) {
    rows->first_row = 0;
    rows->last_row = INT64_MAX;
    rows->current_row = (int64_t)bfx_noted_row;
    rows->is_grid = 1;
}

void bfx_view_row(int64_t row, bfx_row *described) {
    described->first = 0;
    described->last = INT64_MAX;
    described->focus = bfx_noted_index;
    bfx_say_and_number("row ", (uint64_t)row);
}

static uint64_t hash_of(bfx_natural big) {
    bfx_limb_view view;
    uint64_t hash = 0;
    size_t i;
    bfx_view_limbs(&view, big);
    for (i = 0; i < view.length; i++) hash = (hash ^ hash >> 29 ^ view.limbs[i]) * UINT64_C(0x9e3779b97f4a7c15);
    return hash;
}

uint64_t bfx_view_cell(int64_t row, int64_t index, unsigned *marks) {
    const bfx_natural value = bfx_grid_peek((uint64_t)row, (uint64_t)index);
    *marks = (uint64_t)row == bfx_noted_row && index == bfx_noted_index ? BFX_HAS_POINTER : 0;
    if (!BFX_IS_BIG(value)) return value;
    *marks |= BFX_IS_BIG_NUMBER;
    return hash_of(value);
}

void bfx_view_say_big(int64_t row, int64_t index) { bfx_say_natural(bfx_grid_peek((uint64_t)row, (uint64_t)index)); }
int64_t bfx_view_call(size_t number) { return bfx_threaded_call(number); }
size_t bfx_view_end(void) { return bfx_system_memory_end(); }

#endif
