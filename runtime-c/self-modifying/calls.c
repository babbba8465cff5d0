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

unsigned self_define(size_t position) {
    unsigned id;
    for (id = 1; id <= self.function_count; id++)
        if (self.functions[id].position == position) return id;
    if (id > 255) self_fail("a program can define only 255 functions");
    self.function_count = id;
    self.functions[id].position = position;
    return id;
}

void bfx_self_open_call(uint64_t id) {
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

void bfx_self_emit(uint64_t value, uint64_t cell) {
    self.command = (size_t)cell + self.frame->shift;
    self_emit((bfx_byte)value);
}

/* Frames are kept for the next call of the same depth. Only their first cells may be dirty. */
static void reset_frame(self_frame *frame) {
    self_area *area = &frame->submemory;
    memset(area->strip.cells, 0, area->length);
    bfx_release(area->locks, area->strip.capacity);
    area->locks = NULL;
    area->length = SELF_FIRST_CELLS;
    frame->pointer.area = frame->saved.area = area;
    frame->pointer.index = frame->saved.index = 0;
    frame->quick.pointer = NULL;
}

static self_frame *enter_frame(self_frame *caller, const bfx_byte *arguments, unsigned count) {
    self_frame *frame = caller->callee;
    char here;
    if ((!frame && !self.frames_left--) || BFX_STACK_POINTER(here) < bfx_stack_limit)
        self_fail("the recursion is too deep: the call depth has reached its limit");
    if (!frame) {
        frame = caller->callee = (self_frame *)bfx_allocate(sizeof *frame);
        frame->caller = caller;
        self_extend(&frame->submemory, SELF_FIRST_CELLS);
    }
    reset_frame(frame);
    self_extend(&frame->submemory, count + 1);
    frame->submemory.strip.cells[0] = (bfx_byte)count;
    memcpy(frame->submemory.strip.cells + 1, arguments, count);
    frame->storage = caller->storage;
    frame->collected = 0;
    return self.frame = frame;
}

void self_end_call(self_frame *frame) {
    self_place to = frame->caller->pointer;
    unsigned count, i;
    while (frame->open_calls) close_list(frame);
    reset_frame(frame);
    self.frame = frame->caller;
    count = frame->collected;
    lists_length -= count;
    self_extend(to.area, (uint64_t)to.index + count + 1);
    for (i = 0; i <= count; i++, to.index++) self_write(to, i ? lists[lists_length + i - 1] : (bfx_byte)count);
}

void self_take_results(self_frame *frame, bfx_byte *to) {
    size_t count = frame->collected;
    lists_length -= count;
    frame->collected = 0;
    for (*to = (bfx_byte)count; count; count--) to[count] = lists[lists_length + count - 1];
}

static self_function *look_up_function(unsigned id) {
    self_function *function = &self.functions[id];
    if (id - 1 >= self.function_count) {
        self_begin_error();
        bfx_say("no function has the id ");
        bfx_say_number(id);
        bfx_end_error();
    }
    if (function->epoch != self.epoch) {
        function->epoch = self.epoch;
        function->unit = self_unit_at(function->position + 1, 1);
        if (!function->unit) self_trace("called a function that has changed", self_origin(self.command));
    }
    return function;
}

void self_call(void) {
    self_frame *caller = self.frame, *frame;
    unsigned count = caller->collected;
    self_function *function;
    if (!caller->open_calls) return;
    function = look_up_function(close_list(caller));
    frame = enter_frame(caller, lists + lists_length + 2, count);
    frame->next = function->position + 1;
    if (!function->unit || !self_run_unit(function->unit, frame->next)) self_interpret();
    self_end_call(frame);
}

bfx_byte *bfx_self_call(bfx_byte *p, uint64_t cell) {
    uint64_t epoch = self.epoch;
    self_take_over(p, cell, 1);
    self_call();
    return self_resume(cell, epoch);
}

