/* Brainfuck++'s functions: definitions, lists of arguments and results, and calls. */
#include "state.h"

#define SMALLEST_SUBMEMORY 32

/* All lists under construction, innermost last. A `(` puts the function's id and the count of
 * the interrupted list before its own. */
static bfx_byte *lists;
static size_t lists_length, lists_size;

static void push_value(bfx_byte value) {
    if (BFX_EXPECT(lists_length == lists_size, 0))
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
    self.functions[id].epoch = self.epoch - 1;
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

/* Frames are kept for the next call of the same depth, with their submemory cleared. */
static self_frame *enter_frame(self_frame *caller, const bfx_byte *arguments, unsigned count) {
    self_frame *frame = caller->callee;
    bfx_byte *cells;
    unsigned i;
    if (!frame) {
        frame = caller->callee = (self_frame *)bfx_allocate(sizeof *frame);
        frame->caller = caller;
        self_extend(&frame->submemory, SMALLEST_SUBMEMORY);
    }
    if (count >= SMALLEST_SUBMEMORY) self_extend(&frame->submemory, count + 1);
    cells = frame->submemory.strip.cells;
    cells[0] = (bfx_byte)count;
    for (i = 0; i < count; i++) cells[i + 1] = arguments[i];
    frame->pointer.area = frame->saved.area = &frame->submemory;
    frame->pointer.index = frame->saved.index = 0;
    frame->storage = caller->storage;
    frame->collected = 0;
    return self.frame = frame;
}

static void clear_submemory(self_area *area) {
    typedef struct {
        bfx_byte cells[SMALLEST_SUBMEMORY];
    } first_cells;
    static const first_cells zeros = {{0}};
    *(first_cells *)area->strip.cells = zeros;
    if (area->length > SMALLEST_SUBMEMORY) memset(area->strip.cells, 0, area->length);
    if (area->locks) bfx_release(area->locks, area->strip.capacity);
    area->locks = NULL;
    area->length = SMALLEST_SUBMEMORY;
}

static void write_results(self_place to, const bfx_byte *results, unsigned count) {
    unsigned i;
    if (to.index + count >= to.area->length) self_extend(to.area, (uint64_t)to.index + count + 1);
    if (to.area == &self.main || to.area->locks) {
        for (i = 0; i <= count; i++, to.index++) self_write(to, i ? results[i - 1] : (bfx_byte)count);
    } else {
        bfx_byte *cells = self_address(to);
        cells[0] = (bfx_byte)count;
        for (i = 0; i < count; i++) cells[i + 1] = results[i];
    }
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
    char here;
    if (!caller->open_calls) return;
    function = look_up_function(close_list(caller));
    if (!self.depth_left || BFX_STACK_POINTER(here) < bfx_stack_limit)
        self_fail("the recursion is too deep: the call depth has reached its limit");
    self.depth_left--;
    frame = enter_frame(caller, lists + lists_length + 2, count);
    frame->next = function->position + 1;
    if (!function->unit || !self_run_unit(function->unit, frame->next)) self_interpret();
    while (frame->open_calls) close_list(frame);
    clear_submemory(&frame->submemory);
    self.depth_left++;
    self.frame = caller;
    lists_length -= frame->collected;
    write_results(caller->pointer, lists + lists_length, frame->collected);
}
