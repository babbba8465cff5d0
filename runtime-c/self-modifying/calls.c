/* Brainfuck++'s functions: definitions, lists of arguments and results, and calls. */
#include "state.h"

/* All lists under construction, innermost last. A `(` puts the function's id and the count of
 * the interrupted list before its own. */
static bfx_byte *lists;
static size_t lists_length, lists_size;

static void push_value(bfx_byte value) {
    if (BFX_UNLIKELY(lists_length == lists_size))
        lists = (bfx_byte *)bfx_reserve(lists, &lists_size, (uint64_t)lists_length + 256);
    lists[lists_length++] = value;
}

/* Drops the list of the innermost `(`, and gives its id. */
static unsigned close_list(self_frame *frame) {
    lists_length -= frame->collected + 2;
    frame->collected = lists[lists_length + 1];
    frame->open_calls--;
    return lists[lists_length];
}

/* Finds the native code of a function, and tells compiled code whether it may do without a call. */
static void examine_function(unsigned id) {
    self_function *function = &self.functions[id];
    const self_unit *unit;
    function->epoch = self.epoch;
    function->entry = *self_entry_at(function->position + 1);
    unit = function->entry.unit;
    if (unit && (!unit->likely_id || unit->first + function->entry.shift != function->position + 1 || function->entry.label != 1))
        unit = function->entry.unit = NULL;
    bfx_self_flags[id] = unit && unit->likely_id == id;
}

unsigned self_define(size_t position) {
    unsigned id;
    for (id = 1; id <= self.function_count; id++)
        if (self.functions[id].position == position) return id;
    if (id > 255) self_fail("a program can define only 255 functions");
    self.function_count = id;
    self.functions[id].position = position;
    self.has_function_in_data |= position >= self.code_end;
    examine_function(id);
    return id;
}

void bfx_self_open_list(uint64_t id) {
    self_frame *frame = self.frame;
    push_value((bfx_byte)id);
    push_value((bfx_byte)frame->collected);
    frame->collected = 0;
    frame->open_calls++;
}

void self_emit(bfx_byte value) {
    self_frame *frame = self.frame;
    if (!frame->open_calls && !frame->caller) return;
    if (frame->collected == 255)
        self_fail(frame->open_calls ? "a call can have only 255 arguments"
                                    : "a function can have only 255 results");
    frame->collected++;
    push_value(value);
}

/* Frames are kept for the next call of the same depth. */
static void clear_frame(self_frame *frame) {
    self_area *area = &frame->submemory;
    memset(area->strip.cells, 0, area->length);
    if (self.flags & BFX_SELF_TESTS_LOCKS) {
        memset(area->locks, 0, area->length);
    } else if (area->locks) {
        bfx_release(area->locks, area->strip.capacity);
        area->locks = NULL;
    }
    area->length = SELF_FIRST_CELLS;
}

static self_frame *enter_frame(self_frame *caller, const bfx_byte *arguments, unsigned count) {
    self_frame *frame = caller->callee;
    unsigned i;
    char here;
    if (!bfx_calls_left-- || BFX_STACK_POINTER(here) < bfx_stack_limit)
        self_fail("the recursion is too deep: the call depth has reached its limit");
    if (!frame) {
        frame = caller->callee = (self_frame *)bfx_allocate(sizeof *frame);
        frame->caller = caller;
        self_extend(&frame->submemory, SELF_FIRST_CELLS);
    }
    if (count >= SELF_FIRST_CELLS) self_extend(&frame->submemory, count + 1);
    frame->submemory.strip.cells[0] = (bfx_byte)count;
    for (i = 0; i < count; i++) frame->submemory.strip.cells[i + 1] = arguments[i];
    frame->pointer.area = frame->saved.area = &frame->submemory;
    frame->pointer.index = frame->saved.index = 0;
    frame->storage = caller->storage;
    frame->collected = 0;
    return self.frame = frame;
}

const self_function *self_begin_call(void) {
    self_frame *caller = self.frame;
    const unsigned count = caller->collected, id = close_list(caller);
    const self_function *function = &self.functions[id];
    if (id - 1 >= self.function_count) {
        self_begin_error();
        bfx_say_and_number("no function has the id ", id);
        bfx_end_error();
    }
    if (function->epoch != self.epoch) {
        examine_function(id);
        if (!function->entry.unit) self_trace("called a function that has changed", self_origin(self.command));
    }
    enter_frame(caller, lists + lists_length + 2, count)->next = function->position + 1;
    self.frame->function_id = id;
    return function;
}

void self_end_call(void) {
    self_frame *frame = self.frame;
    self_place to = frame->caller->pointer;
    unsigned count, i;
    while (frame->open_calls) close_list(frame);
    clear_frame(frame);
    self.frame = frame->caller;
    bfx_calls_left++;
    count = frame->collected;
    lists_length -= count;
    if (to.index + count >= to.area->length) self_extend(to.area, (uint64_t)to.index + count + 1);
    for (i = 0; i <= count; i++, to.index++) self_write(to, i ? lists[lists_length + i - 1] : (bfx_byte)count);
}
