/* Brainfuck++'s functions: definitions, lists of arguments and results, and calls. */
#include "state.h"

/* All lists under construction, innermost last. A `(` puts the function's id and the count of
 * the interrupted list before its own. */
static bfx_byte *lists;
static size_t lists_length, lists_size;

#define LONGEST_LIST 255
/* A submemory that has grown up to this length keeps it, as the next call is likely to need it too. */
#define LONGEST_KEPT 512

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
    bfx_byte *header;
    /* Room for the whole list, and for the results that will take its place. */
    if (BFX_UNLIKELY(lists_size - lists_length < 2 + LONGEST_LIST))
        lists = (bfx_byte *)bfx_reserve(lists, &lists_size, (uint64_t)lists_length + 2 + LONGEST_LIST);
    header = lists + lists_length;
    lists_length += 2;
    frame->open_calls++;
    header[0] = (bfx_byte)id;
    header[1] = (bfx_byte)frame->collected;
    frame->collected = 0;
}

void self_emit(bfx_byte value) {
    self_frame *frame = self.frame;
    if (!frame->open_calls && !frame->caller) return;
    if (frame->collected == LONGEST_LIST)
        self_fail(frame->open_calls ? "a call can have only 255 arguments"
                                    : "a function can have only 255 results");
    frame->collected++;
    lists[lists_length++] = value;
}

void bfx_self_emit(uint64_t value, uint64_t cell) {
    self_frame *frame = self.frame;
    if (BFX_UNLIKELY(frame->collected == LONGEST_LIST)) self.command = (size_t)cell + frame->shift;
    self_emit((bfx_byte)value);
}

/* Frames are kept for the next call of the same depth. */
static inline void clear_frame(self_frame *frame) {
    self_area *area = &frame->submemory;
    BFX_CLEAR(area->strip.cells, SELF_FIRST_CELLS);
    if (area->length > SELF_FIRST_CELLS) memset(area->strip.cells, 0, area->length);
    if (self.flags & BFX_SELF_TESTS_LOCKS) {
        memset(area->locks, 0, area->length);
    } else if (area->locks) {
        bfx_release(area->locks, area->strip.capacity);
        area->locks = NULL;
    }
    if (area->length > LONGEST_KEPT || area->length < SELF_FIRST_CELLS) area->length = SELF_FIRST_CELLS;
}

static inline self_frame *enter_frame(self_frame *caller, const bfx_byte *arguments, unsigned count) {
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

/* Gives the results, which stay where they are until the next list grows. */
static inline const bfx_byte *leave_frame(self_frame *frame) {
    while (frame->open_calls) close_list(frame);
    clear_frame(frame);
    self.frame = frame->caller;
    bfx_calls_left++;
    return lists + (lists_length -= frame->collected);
}

void self_end_call(void) {
    self_frame *frame = self.frame;
    self_place to = frame->caller->pointer;
    const bfx_byte *results = leave_frame(frame);
    const unsigned count = frame->collected;
    unsigned i;
    if (to.index + count >= to.area->length) self_extend(to.area, (uint64_t)to.index + count + 1);
    for (i = 0; i <= count; i++, to.index++) self_write(to, i ? results[i - 1] : (bfx_byte)count);
}

/* The caller's view is put aside and back again, which takes far less than publishing it twice. */
enum self_progress self_call_directly(bfx_byte *p) {
    self_frame *const caller = self.frame, *const frame = caller->callee;
    const unsigned count = caller->collected;
    const int64_t low = bfx_low, high = bfx_high;
    const uint64_t views = self.views;
    const bfx_byte is_shared = bfx_self_flags[0], storage_is_plain = bfx_storage_is_plain;
    bfx_byte *const saved = bfx_saved, *const storage = bfx_storage, *const storage_lock = bfx_storage_lock, *end;
    const self_function *function;
    const bfx_byte *results;
    unsigned id, i;
    if (!frame || !caller->open_calls) return SELF_NOT_CALLED;
    function = &self.functions[id = lists[lists_length - count - 2]];
    if (function->epoch != self.epoch || !function->entry.unit || function->entry.shift != caller->shift) return SELF_NOT_CALLED;

    close_list(caller);
    enter_frame(caller, lists + lists_length + 2, count);
    frame->function_id = id;
    self_prepare_unit(frame, &function->entry);
    bfx_saved = bfx_cells_of_locks = frame->submemory.strip.cells;
    bfx_low = BFX_ADDRESS(bfx_saved);
    bfx_high = bfx_low + (int64_t)frame->submemory.length;
    bfx_locks = frame->submemory.locks;
    bfx_self_flags[0] = 0;
    end = frame->unit->code(bfx_saved);
    if (bfx_leaving) {
        self_absorb(end);
        bfx_leaving = 0;
        return SELF_LEFT_NATIVE_CODE;
    }
    if (views != self.views || frame->open_calls || bfx_locks || caller->pointer.area->locks) return SELF_RETURNED;
    if (BFX_ADDRESS(p) < low || BFX_ADDRESS(p + frame->collected) >= high) return SELF_RETURNED;

    results = leave_frame(frame);
    p[0] = (bfx_byte)frame->collected;
    for (i = 0; i < frame->collected; i++) p[i + 1] = results[i];
    bfx_low = low, bfx_high = high, bfx_saved = saved, bfx_cells_of_locks = caller->pointer.area->strip.cells;
    bfx_storage = storage, bfx_storage_is_plain = storage_is_plain, bfx_storage_lock = storage_lock;
    bfx_self_flags[0] = is_shared;
    return SELF_CALL_IS_DONE;
}
