/* Shows Brainfuck++'s code, data and calls. What is dumped, traced or counted runs in the interpreter. */
#include "inspect/inspect.h"
#include "self-modifying/state.h"

/* The rows of the table. Row DATA_ROW + n is the submemory of the call at depth n. */
enum { STORAGE_ROW, CODE_ROW, DATA_ROW };
/* The code is shown in lines of this length, up to so many cells from the current command. */
enum { CODE_LINE = 64, CODE_RADIUS = 256 };

static const bfx_command *command_loaded_at(size_t cell) {
    size_t low = 0, high = bfx_command_count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (bfx_commands[middle].cell < cell) low = middle + 1;
        else high = middle;
    }
    return low < bfx_command_count && bfx_commands[low].cell == cell ? &bfx_commands[low] : NULL;
}

#if defined(BFX_STOPS)
static bfx_place place_of_command(void) { return self_place_of(self_origin(self.command)); }
#endif

/* A command counts for each function that is running, and for a recursive one only once. */
static const self_frame *counted_frame;
static uint64_t running_calls[256];
static bfx_byte running_functions[256];
static size_t running_function_count;

static void count_for_functions(void) {
    const self_frame *frame = self.frame;
    size_t i;
    if (frame->caller && frame->caller == counted_frame) {
        const unsigned id = frame->function_id;
        const bfx_command *definition = command_loaded_at(self_origin(self.functions[id].position));
        if (definition) bfx_counts[BFX_DEFINITION_COUNTERS + id] = definition->counter;
        bfx_counts[BFX_CALL_COUNTERS + id]++;
        if (!running_calls[id]++) running_functions[running_function_count++] = (bfx_byte)id;
    } else if (counted_frame && counted_frame != frame && !--running_calls[counted_frame->function_id]) {
        running_function_count--;
    }
    counted_frame = frame;
    for (i = 0; i < running_function_count; i++) bfx_counts[BFX_COMMAND_COUNTERS + running_functions[i]]++;
}

static void probe_interpreter(bfx_byte character) {
    const size_t cell = self_origin(self.command);
    const bfx_command *loaded = command_loaded_at(cell);
    bfx_command command = {{0, 0, 0}, 0, 0, 1, 0, 0, 0};
    if (!character) {
        bfx_observe(BFX_AT_END);
        return;
    }
#if defined(BFX_STOPS)
    bfx_latest_place = place_of_command;
    bfx_pass_checkpoint();
#endif
    if (self_is_added_end(self.command)) return;
    if (loaded) command = *loaded;
    else if (bfx_inspect_flags & BFX_TRACES) command.marks = BFX_IS_TRACED;
    command.character = character;
    command.cell = (uint32_t)self.command;
    if (bfx_counts) {
        bfx_counts[command.counter]++;
        count_for_functions();
    }
    bfx_observe_command(&command);
}

/* A cell that was removed, or that now holds no ASCII, shows as a space. */
static bfx_byte code_byte_now(const bfx_byte *file_text, const bfx_byte *byte) {
    size_t cell, position = 1;
    if (self.first_line > 1)
        while (*file_text++ != '\n') continue;
    cell = (size_t)(byte - file_text) + 1;
    if (cell >= self.loaded_code_end) return *byte;
    while (position < self.code_end && self_origin(position) != cell) position++;
    if (position == self.code_end) return ' ';
    if (self.main.strip.cells[position] == *byte) return *byte;
    return self.main.strip.cells[position] <= '~' ? self.main.strip.cells[position] : ' ';
}

void bfx_inspect_self(uint64_t size) {
    (void)size;
    bfx_source_byte_now = code_byte_now;
    self.probe = probe_interpreter;
    self.probes_all = bfx_command_count || bfx_inspect_flags & (BFX_TRACES | BFX_HAS_CHECKPOINTS);
}

bfx_byte *bfx_probe(bfx_byte *p, int64_t command) {
    self_absorb(p);
    if (command == BFX_AT_CHECKPOINT) BFX_CHECKPOINT();
    return p;
}

static size_t call_depth(const self_frame *frame) {
    size_t depth = 0;
    for (; frame->caller; frame = frame->caller) depth++;
    return depth;
}

/* A frame's submemory starts with the count of its arguments, which it may have changed since. */
void bfx_show_calls(void) {
    const self_frame *frame = self.frame;
    size_t number, i, count = frame ? call_depth(frame) : 0;
    for (number = 0; number < count; number++, frame = frame->caller) {
        const bfx_byte *cells = frame->submemory.strip.cells;
        bfx_place place;
        if (!bfx_shows_call(number, count)) continue;
        place = self_place_of(self_origin(frame->caller->next - 1));
        bfx_say_place(&place);
        bfx_say_and_number("note: in function ", frame->function_id);
        bfx_say(cells[0] ? ", called here; its arguments are now" : ", called here");
        for (i = 1; i <= cells[0] && i < frame->submemory.length; i++) bfx_say_and_number(" ", cells[i]);
        bfx_say("\n");
    }
}

static const char *label_of_area(int64_t row, int64_t *number) {
    if (row > DATA_ROW) *number = row - DATA_ROW;
    return row > DATA_ROW ? "call " : row == DATA_ROW ? "data" : row == CODE_ROW ? "code" : "storage";
}

static int64_t row_in_main(size_t index) { return index >= self.code_end ? DATA_ROW : index ? CODE_ROW : STORAGE_ROW; }

static unsigned marks_of(const self_area *area, size_t index) {
    unsigned marks = area->locks && area->locks[index] ? BFX_IS_LOCKED : 0;
    if (area == &self.main && self_is_rewritten(index)) marks |= BFX_IS_CHANGED;
    return self.frame->pointer.area == area && self.frame->pointer.index == index ? marks | BFX_HAS_POINTER : marks;
}

static void show_code_line(size_t first) {
    size_t end = first + CODE_LINE < self.code_end ? first + CODE_LINE : self.code_end, i;
    bfx_say("  code  ");
    for (i = first; i < end; i++) {
        const bfx_byte byte = self.main.strip.cells[i];
        bfx_say_byte(byte >= ' ' && byte <= '~' ? byte : ' ');
    }
    bfx_say_and_number("  (from ", first);
    bfx_say(")\n");
    while (end > first && !marks_of(&self.main, end - 1)) end--;
    if (end == first) return;
    bfx_say("        ");
    for (i = first; i < end; i++) {
        const unsigned marks = marks_of(&self.main, i);
        bfx_say(marks & BFX_HAS_POINTER ? "^" : marks & BFX_IS_CHANGED ? "*" : marks ? "L" : " ");
    }
    bfx_say("\n");
}

static void say_position(const char *what, self_place place) {
    bfx_say_and_number(what, place.index);
    bfx_say(place.area == &self.main ? "" : " in a call");
}

void bfx_show_heading(void) {
    const self_frame *frame = self.frame;
    say_position("  pointer ", frame->pointer);
    say_position(", saved ", frame->saved);
    say_position(", storage mark ", frame->storage);
    bfx_say_and_number(", storage ", *self_address(frame->storage));
    bfx_say("\n");
}

void bfx_show_cells(void) {
    bfx_table shown = {"cell", label_of_area, NULL, 0, 0};
    const self_frame *frame = self.frame;
    int64_t row = DATA_ROW + (int64_t)call_depth(frame);
    size_t i;
    shown.index = (int64_t)frame->pointer.index;
    shown.row = frame->pointer.area == &self.main ? row_in_main(frame->pointer.index) : row;
    for (i = 1; i < self.code_end; i += CODE_LINE)
        if (i + CODE_LINE + CODE_RADIUS > frame->next && i < frame->next + CODE_RADIUS) show_code_line(i);
    bfx_begin_table(&shown);
    for (i = 0; i < self.main.length; i++)
        if (row_in_main(i) != CODE_ROW || marks_of(&self.main, i))
            bfx_add_to_table(row_in_main(i), (int64_t)i, self.main.strip.cells[i], marks_of(&self.main, i));
    for (; frame->caller; frame = frame->caller, row--)
        for (i = 0; i < frame->submemory.length; i++)
            bfx_add_to_table(row, (int64_t)i, frame->submemory.strip.cells[i], marks_of(&frame->submemory, i));
    bfx_end_table();
}

void bfx_show_cell(void) {
    bfx_say_and_number(self.frame->pointer.area == &self.main ? "[" : "[call, ", self.frame->pointer.index);
    bfx_say_and_number("] = ", *self_address(self.frame->pointer));
}
