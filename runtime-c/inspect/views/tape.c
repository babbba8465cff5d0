/* The debugger's view of the tape of Brainfuck and BFPP: one row. */
#include "inspect/debugger.h"

#if defined(BFX_DEBUGGER)

void bfx_view_open(void) {}
void bfx_view_resume(void) { bfx_resume_threaded(); }

void bfx_view_rows(bfx_rows *rows) { rows->first_row = rows->last_row = rows->current_row = 0; }

/* An endless tape has no size. */
void bfx_view_row(int64_t row, bfx_row *described) {
    const int64_t size = (bfx_high - bfx_low) / bfx_cell_size, far = (int64_t)1 << 48;
    (void)row;
    described->first = size ? 0 : -far;
    described->last = size ? size - 1 : far;
    described->focus = bfx_noted_index;
    bfx_say("tape");
}

uint64_t bfx_view_cell(int64_t row, int64_t index, unsigned *marks) {
    int64_t first, end;
    (void)row;
    bfx_tape_extent(&first, &end);
    *marks = index == bfx_noted_index ? BFX_HAS_POINTER : 0;
    return index * bfx_cell_size >= first && index * bfx_cell_size < end ? bfx_tape_value(index) : 0;
}

void bfx_view_say_big(int64_t row, int64_t index) { (void)row, (void)index; }
int64_t bfx_view_call(size_t number) { return bfx_threaded_call(number); }

/* The tape is the last thing to get memory. For natives it gets all that it may ever need. */
size_t bfx_view_end(void) {
    int64_t first, end;
    bfx_tape_extent(&first, &end);
    return (size_t)(BFX_ADDRESS(bfx_origin) + end);
}

#endif
