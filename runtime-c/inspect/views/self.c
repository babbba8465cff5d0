/* The debugger's view of Brainfuck++: the storage, the code, the data, and a row for each call.
 * The exact interpreter runs it. That keeps its frames on the heap, so it can go on after a pause. */
#include "inspect/debugger.h"
#include "self-modifying/state.h"

#if defined(BFX_DEBUGGER)

/* Row n is the submemory of the call at depth n. */
enum { STORAGE_ROW = -2, CODE_ROW, DATA_ROW };

/* For each cell as it was loaded: how many loops and lists of arguments lie around it. */
static uint16_t *bracket_depths;
/* That of the latest command which has one. */
static uint16_t bracket_depth;
static uint64_t calls_left_at_start;

static void measure_brackets(void) {
    uint16_t depth = 0;
    size_t cell;
    bracket_depths = (uint16_t *)bfx_system_allocate(self.code_end * sizeof *bracket_depths);
    if (!bracket_depths) bfx_out_of_memory(BFX_BY_SYSTEM);
    for (cell = 1; cell < self.code_end; cell++) {
        const bfx_byte byte = self.main.strip.cells[cell];
        bracket_depths[cell] = depth;
        if (byte == '#') cell = self_comment_end(cell);
        if ((byte == '[' || byte == '(') && self_partner(cell)) depth++;
        if ((byte == ']' || byte == ')') && self_partner(cell)) depth--;
    }
    calls_left_at_start = bfx_calls_left;
}

static int64_t call_count(void) { return (int64_t)(calls_left_at_start - bfx_calls_left); }

static int64_t address_of(size_t position) {
    const size_t cell = self_origin(position);
    return cell ? bfx_first_address + (int64_t)cell - 1 : -1;
}

static void reach_command(bfx_byte command) {
    const size_t cell = self_origin(self.command);
    if (!bracket_depths) measure_brackets();
    if (!command) bfx_pause_at_end();
    if (self_is_added_end(self.command)) return;
    if (cell) bracket_depth = bracket_depths[cell];
    if (bfx_reach_commands(address_of(self.command), 1, call_count() * BFX_DEPTH_OF_CALL + bracket_depth, 0) != BFX_PAUSE) return;
    self.frame->next = self.command;
    bfx_pause();
}

void bfx_view_open(void) {
    self.probe = reach_command;
    self.probes_all = 1;
}

/* Each round ends one of the calls that were in progress. */
void bfx_view_resume(void) {
    for (;;) {
        self_interpret_rest();
        self_end_call();
    }
}

/* NULL if there is no such call. The main memory's rows belong to the outermost frame. */
static self_frame *frame_of(int64_t row) {
    self_frame *frame = self.frame;
    int64_t depth = call_count();
    if (row > depth) return NULL;
    for (; depth > row && frame->caller; depth--) frame = frame->caller;
    return frame;
}

static int64_t row_of(self_place place) {
    if (place.area != &self.main) return call_count();
    return place.index >= self.code_end ? DATA_ROW : place.index ? CODE_ROW : STORAGE_ROW;
}

void bfx_view_rows(bfx_rows *rows) {
    rows->first_row = STORAGE_ROW;
    rows->last_row = call_count();
    rows->current_row = row_of(self.frame->pointer);
}

void bfx_view_row(int64_t row, bfx_row *described) {
    const self_frame *frame = frame_of(row);
    const int has_pointer = row == row_of(self.frame->pointer);
    const self_place own = frame->pointer.area == &self.main && row > DATA_ROW ? frame->saved : frame->pointer;
    described->first = row == DATA_ROW ? (int64_t)self.code_end : row == CODE_ROW;
    described->last = row == STORAGE_ROW ? 0 : row == CODE_ROW ? (int64_t)self.code_end - 1 : INT32_MAX;
    described->focus = (int64_t)(has_pointer ? self.frame->pointer.index : row == CODE_ROW ? self.frame->next : own.index);
    described->is_code = row == CODE_ROW;
    if (row <= DATA_ROW) {
        bfx_say(row == DATA_ROW ? "data" : row == CODE_ROW ? "code" : "storage");
    } else {
        bfx_say_and_number("call ", (uint64_t)row);
        bfx_say_and_number(": function ", frame->function_id);
    }
}

static int is_at(self_place place, const self_area *area, int64_t index) { return place.area == area && (int64_t)place.index == index; }

uint64_t bfx_view_cell(int64_t row, int64_t index, unsigned *marks) {
    const self_frame *owner = row > DATA_ROW ? frame_of(row) : NULL, *frame = self.frame;
    const self_area *area = owner ? &owner->submemory : &self.main;
    if (row > DATA_ROW && !owner) return 0;
    *marks = (is_at(frame->pointer, area, index) ? BFX_HAS_POINTER : 0) | (is_at(frame->saved, area, index) ? BFX_IS_SAVED : 0) |
             (is_at(frame->storage, area, index) ? BFX_IS_STORAGE : 0);
    if (index >= (int64_t)area->length) return 0;
    if (area->locks && area->locks[index]) *marks |= BFX_IS_LOCKED;
    if (!owner && self_is_rewritten((size_t)index)) *marks |= BFX_IS_CHANGED;
    if (!owner && index == (int64_t)frame->next && frame->next == self.command) *marks |= BFX_IS_NEXT;
    return area->strip.cells[index];
}

void bfx_view_say_big(int64_t row, int64_t index) { (void)row, (void)index; }

int64_t bfx_view_call(size_t number) { return address_of(frame_of(call_count() - 1 - (int64_t)number)->next - 1); }

size_t bfx_view_end(void) { return bfx_system_memory_end(); }

#endif
