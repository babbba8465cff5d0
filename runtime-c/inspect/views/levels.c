/* The debugger's view of BFLX: a row for the registers, and one for each level. */
#include "inspect/debugger.h"

#if defined(BFX_DEBUGGER)

enum { REGISTER_ROW = -1 };

static int64_t register_value(int64_t number) { return *(const bfx_byte *)&bfx_registers[number]; }

void bfx_view_open(void) {}
void bfx_view_resume(void) { bfx_resume_threaded(); }

void bfx_view_rows(bfx_rows *rows) {
    rows->first_row = REGISTER_ROW;
    rows->last_row = bfx_top_level - bfx_bottom_level;
    rows->current_row = bfx_current_level - bfx_bottom_level;
}

void bfx_view_row(int64_t row, bfx_row *described) {
    described->first = 0;
    if (row == REGISTER_ROW) {
        described->last = BFX_LEVEL_REGISTERS - 1;
        described->focus = register_value(BFX_SELECTION);
        bfx_say("registers");
    } else {
        const bfx_level *level = bfx_bottom_level + row;
        described->last = level->end.at - level->first.at - 1;
        described->focus = level->pointer.at - level->first.at;
        bfx_say_and_number("level ", (uint64_t)row);
    }
}

uint64_t bfx_view_cell(int64_t row, int64_t index, unsigned *marks) {
    const bfx_level *level;
    if (row == REGISTER_ROW) {
        *marks = index == register_value(BFX_SELECTION) ? BFX_IS_SELECTED : 0;
        return (uint64_t)register_value(index);
    }
    if (row > bfx_top_level - bfx_bottom_level) return 0;
    level = bfx_bottom_level + row;
    if (index >= level->end.at - level->first.at) return 0;
    if (level->first.at + index == level->pointer.at) *marks = level == bfx_current_level ? BFX_HAS_POINTER : BFX_IS_SELECTED;
    return level->first.at[index];
}

void bfx_view_say_big(int64_t row, int64_t index) { (void)row, (void)index; }
int64_t bfx_view_call(size_t number) { return bfx_threaded_call(number); }
size_t bfx_view_end(void) { return bfx_system_memory_end(); }

#endif
