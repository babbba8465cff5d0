/* Shows SFUL's grid, its parameters and its chain of calls. */
#include "grid/grid.h"
#include "inspect/inspect.h"

enum { MOST_PARAMETERS = 16 };

static struct running_call {
    bfx_natural parameter;
    uint32_t name, site;
} *running_calls;
static size_t running_call_count, running_calls_size;
uint64_t bfx_noted_row;

void bfx_inspect_grid(uint64_t size) { (void)size; }

void bfx_note_pointer(uint64_t row, uint64_t column) {
    bfx_noted_row = row;
    bfx_noted_index = (int64_t)column;
    /* This comes before each call, so a recursion needs no other checkpoint. */
    BFX_CHECKPOINT();
}

void bfx_probe_grid(uint64_t row, uint64_t column, int64_t command) {
    bfx_noted_row = row;
    bfx_noted_index = (int64_t)column;
    bfx_observe(command);
}

void bfx_enter_call(bfx_natural parameter, uint64_t name, bfx_site site) {
    const uint64_t needed = (running_call_count + 1) * sizeof *running_calls;
#if defined(BFX_STOPS)
    bfx_note_call(site);
#endif
    running_calls = (struct running_call *)bfx_reserve(running_calls, &running_calls_size, needed);
    running_calls[running_call_count].parameter = parameter;
    running_calls[running_call_count].name = (uint32_t)name;
    running_calls[running_call_count++].site = (uint32_t)site;
}

void bfx_leave_call(void) { bfx_drop(running_calls[--running_call_count].parameter); }

void bfx_show_calls(void) {
    size_t number;
    for (number = 0; number < running_call_count; number++) {
        const struct running_call *call = &running_calls[running_call_count - 1 - number];
        if (!bfx_shows_call(number, running_call_count)) continue;
        bfx_say_place(&bfx_sites[call->site].place);
        bfx_say("note: in `");
        bfx_say_character(call->name);
        bfx_say("`, called here with ");
        bfx_say_natural(call->parameter);
        bfx_say("\n");
    }
}

static const char *label_of_row(int64_t row, int64_t *number) {
    *number = row;
    return "row ";
}

static void add_grid_cell(uint64_t row, uint64_t column, bfx_natural value, unsigned marks) {
    bfx_add_to_table((int64_t)row, (int64_t)column, value, marks | (value >> 63 ? BFX_IS_BIG_NUMBER : 0));
}

static void add_other_cells(const bfx_segment *s) {
    size_t i;
    for (i = 0; i < s->length; i++)
        if (s->row != bfx_noted_row || s->first + i != (uint64_t)bfx_noted_index) add_grid_cell(s->row, s->first + i, s->cells[i], 0);
}

/* In the middle of a command, a cell may still name a number that has been freed. */
static void say_big_cell(uint64_t value) {
    if (bfx_state == BFX_STATE_HALF_DONE) bfx_say("big");
    else bfx_say_natural(value);
}

void bfx_show_heading(void) {
    size_t count, number;
    const bfx_natural *running = bfx_running_parameters(&count);
    bfx_say_and_number("  row ", bfx_noted_row);
    bfx_say_and_number(", column ", (uint64_t)bfx_noted_index);
    bfx_say(count ? "\n  parameters" : "");
    for (number = 0; number < count && number < MOST_PARAMETERS; number++) {
        bfx_say(" ");
        bfx_say_natural(running[count - 1 - number]);
    }
    bfx_say(count > MOST_PARAMETERS ? " ...\n" : "\n");
}

void bfx_show_cells(void) {
    bfx_table shown = {"column", label_of_row, say_big_cell, 0, 0};
    shown.row = (int64_t)bfx_noted_row;
    shown.index = bfx_noted_index;
    bfx_begin_table(&shown);
    add_grid_cell(bfx_noted_row, (uint64_t)shown.index, bfx_grid_peek(bfx_noted_row, (uint64_t)shown.index), BFX_HAS_POINTER);
    bfx_for_each_segment(add_other_cells);
    bfx_end_table();
}

void bfx_show_cell(void) {
    bfx_say_and_number("[", bfx_noted_row);
    bfx_say_and_number(", ", (uint64_t)bfx_noted_index);
    bfx_say("] = ");
    bfx_say_natural(bfx_grid_peek(bfx_noted_row, (uint64_t)bfx_noted_index));
}
