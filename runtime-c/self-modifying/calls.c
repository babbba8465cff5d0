/* Brainfuck++'s functions: definitions, lists of arguments and results, and calls. */
#include "state.h"

#define SMALLEST_SUBMEMORY 32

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

static void switch_to(self_frame *frame) {
    self.frame = frame;
    self.spare = frame->callee;
    self.spare_cells = frame->callee_cells;
}

/* Frames are kept for the next call of the same depth. Only their first cells may be dirty. */
static void reset_frame(self_frame *frame) {
    self_area *area = &frame->submemory;
    memset(area->strip.cells, 0, area->length);
    bfx_release(area->locks, area->strip.capacity);
    area->locks = NULL;
    area->length = SMALLEST_SUBMEMORY;
    frame->pointer.area = frame->saved.area = area;
    frame->pointer.index = frame->saved.index = 0;
    frame->caller->callee_cells = area->strip.cells;
}

static self_frame *enter_frame(self_frame *caller, const bfx_byte *arguments, unsigned count) {
    self_frame *frame = caller->callee;
    char here;
    if ((!frame && !self.frames_left--) || BFX_STACK_POINTER(here) < bfx_stack_limit)
        self_fail("the recursion is too deep: the call depth has reached its limit");
    if (!frame) {
        frame = caller->callee = (self_frame *)bfx_allocate(sizeof *frame);
        frame->caller = caller;
        self_extend(&frame->submemory, SMALLEST_SUBMEMORY);
    }
    reset_frame(frame);
    self_extend(&frame->submemory, count + 1);
    frame->submemory.strip.cells[0] = (bfx_byte)count;
    memcpy(frame->submemory.strip.cells + 1, arguments, count);
    frame->storage = caller->storage;
    frame->collected = 0;
    switch_to(frame);
    return frame;
}

static void end_call(self_frame *frame) {
    self_place to = frame->caller->pointer;
    unsigned count, i;
    while (frame->open_calls) close_list(frame);
    reset_frame(frame);
    switch_to(frame->caller);
    count = frame->collected;
    lists_length -= count;
    self_extend(to.area, (uint64_t)to.index + count + 1);
    for (i = 0; i <= count; i++, to.index++) self_write(to, i ? lists[lists_length + i - 1] : (bfx_byte)count);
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
    end_call(frame);
}

bfx_byte *bfx_self_call(bfx_byte *p, uint64_t cell) {
    uint64_t epoch = self.epoch;
    self_take_over(p, cell, 1);
    self_call();
    return self_resume(cell, epoch);
}

static BFX_COLD bfx_byte *call_with_list(bfx_byte *p, uint64_t cell, uint64_t id, uint64_t list) {
    unsigned count = (unsigned)(list & 255);
    bfx_self_open_call(id);
    while (count--) self_emit((bfx_byte)(list >>= 8));
    return bfx_self_call(p, cell);
}

/* The epoch before the call is not at hand, so the caller's code is checked in any case. */
static BFX_COLD bfx_byte *end_with_detour(self_frame *frame, bfx_byte *callee_pointer) {
    if (!self_end_unit(frame, callee_pointer)) self_interpret();
    end_call(frame);
    return self_resume(frame->call.cell, 0);
}

static BFX_NOINLINE bfx_byte *end_with_results(self_frame *frame, bfx_byte *p) {
    size_t count;
    if (frame->unit->result_cell) bfx_self_emit(bfx_register, frame->unit->result_cell);
    switch_to(frame->caller);
    count = frame->collected;
    lists_length -= count;
    for (*p = (bfx_byte)count; count; count--) p[count] = lists[lists_length + count - 1];
    return p;
}

static void store_eight(bfx_byte *cells, uint64_t bytes) {
#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    __builtin_memcpy(cells, &bytes, 8);
#else
    for (; bytes; bytes >>= 8) *cells++ = (bfx_byte)bytes;
#endif
}

/* The same as a list that is opened, filled and closed, but quick while nothing unusual happens:
 * then the caller's window is as it was, and the callee has touched only its first cells. */
bfx_byte *bfx_self_call_with(bfx_byte *p, uint64_t cell, uint64_t id, uint64_t list) {
    typedef struct {
        bfx_byte cells[SMALLEST_SUBMEMORY];
    } first_cells;
    static const first_cells zeros = {{0}};
    self_frame *caller = self.frame, *frame = self.spare;
    const self_function *function = &self.functions[id];
    self_unit *unit = function->unit;
    bfx_byte *cells = self.spare_cells, *callee_pointer;
    char here;
    if (BFX_UNLIKELY(function->epoch != self.epoch) || BFX_UNLIKELY(!unit) || BFX_UNLIKELY(!frame) ||
        BFX_UNLIKELY(BFX_STACK_POINTER(here) < bfx_stack_limit))
        return call_with_list(p, cell, id, list);
    frame->call.cell = (size_t)cell;
    frame->call.low = bfx_low;
    frame->call.high = bfx_high;
    frame->call.detours = self.detours;
    frame->storage = caller->storage;
    frame->collected = 0;
    frame->unit = unit;
    frame->shift = function->position + 1 - unit->first;
    switch_to(frame);
    bfx_low = BFX_ADDRESS(cells);
    bfx_high = BFX_ADDRESS(cells + SMALLEST_SUBMEMORY);
    *(first_cells *)cells = zeros;
    store_eight(cells, list);
    caller->pointer.index = (size_t)(p - caller->pointer.area->strip.cells);
    caller->next = (size_t)cell + caller->shift + 1;
    callee_pointer = unit->code(cells);
    if (BFX_UNLIKELY(frame->call.detours != self.detours) || BFX_UNLIKELY(frame->open_calls) ||
        BFX_UNLIKELY(BFX_ADDRESS(p) < frame->call.low) ||
        BFX_UNLIKELY(BFX_ADDRESS(p) + frame->collected + 1 >= frame->call.high))
        return end_with_detour(frame, callee_pointer);
    bfx_low = frame->call.low;
    bfx_high = frame->call.high;
    if (BFX_UNLIKELY(frame->collected) || BFX_UNLIKELY(!frame->unit->result_cell)) return end_with_results(frame, p);
    switch_to(frame->caller);
    p[1] = bfx_register;
    p[0] = 1;
    return p;
}
