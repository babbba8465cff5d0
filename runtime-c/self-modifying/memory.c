/* Brainfuck++'s memory: growth, locks, writes, and the edits that shift cells. */
#include "state.h"

self_state self;
bfx_byte self_kinds[256], bfx_self_flags[BFX_SELF_FLAG_COUNT];

void self_classify_bytes(void) {
    const char *byte;
    for (byte = "<>+-.,^$!?0123456789ABCDEF_\\;*/=%XxMmLl:"; *byte; byte++)
        self_kinds[(bfx_byte)*byte] = SELF_COMMAND;
    for (byte = "[](){}#@"; *byte; byte++) self_kinds[(bfx_byte)*byte] = SELF_COMMAND | SELF_STRUCTURE;
}

/* What was found out about the code has to be found out again. `cell` is 0 if that goes for all of it. */
static void note_changed_code(size_t cell) {
    unsigned id;
    self.changed_cells[++self.epoch % SELF_LOGGED_CHANGES] = cell;
    if (!cell) self_drop_blocks();
    for (id = 1; id <= self.function_count; id++) bfx_self_flags[id] = 0;
}

void self_extend(self_area *area, uint64_t length) {
    size_t capacity = area->strip.capacity;
    if (length > capacity) {
        bfx_strip_grow(&area->strip, length);
        if (area->locks || self.flags & BFX_SELF_TESTS_LOCKS)
            area->locks = (bfx_byte *)bfx_resize(area->locks, capacity, area->strip.capacity);
    }
    if (length > area->length) area->length = (size_t)length;
}

int self_extend_ahead(self_area *area, uint64_t length) {
    if (length > bfx_memory_limit / 8) return 0;
    self_extend(area, length);
    self_extend(area, area->strip.capacity < area->length + 256 ? area->strip.capacity : area->length + 256);
    return 1;
}

void self_move(int64_t by) {
    self_place *pointer = &self.frame->pointer;
    int64_t index = (int64_t)pointer->index + by;
    if (index < 0) {
        self_begin_error();
        bfx_say_and_number("the pointer moved left of cell 0: it was on cell ", pointer->index);
        bfx_say_and_number(", and moved by ", (uint64_t)-by);
        bfx_end_error();
    }
    if ((uint64_t)index >= pointer->area->length) self_extend(pointer->area, (uint64_t)index + 1);
    pointer->index = (size_t)index;
}

void self_write(self_place place, bfx_byte value) {
    bfx_byte *cell = self_address(place);
    int kinds = self_kinds[*cell] | self_kinds[value];
    if (*cell == value || self_is_locked(place)) return;
    *cell = value;
    if (!kinds || place.area != &self.main || !place.index) return;
    if (kinds & SELF_STRUCTURE) self.data_is_paired = 0;
    self_note_write(place.index, kinds);
    if (place.index >= self.code_end) return;
    if (kinds & SELF_STRUCTURE) {
        self.code_is_paired = 0;
        bfx_self_flags[BFX_SELF_PATCHES_ARE_UNSAFE] |= (bfx_byte)self_is_patchable(place.index);
        note_changed_code(0);
    } else if (!self_is_patchable(place.index)) {
        note_changed_code(self_origin(place.index));
    }
}

void self_set_lock(int is_locked) {
    self_place pointer = self.frame->pointer;
    self_area *area = pointer.area;
    if (!area->locks && is_locked) area->locks = (bfx_byte *)bfx_allocate(area->strip.capacity);
    if (area->locks) area->locks[pointer.index] = (bfx_byte)is_locked;
}

/* Moves every remembered position from `first` on. Only the current pointer stays. */
static void shift_positions(self_area *area, size_t first, size_t by) {
    const int is_main = area == &self.main;
    self_frame *frame;
    unsigned id;
    for (frame = self.frame; frame; frame = is_main ? frame->caller : NULL) {
        if (frame != self.frame && frame->pointer.area == area && frame->pointer.index >= first)
            frame->pointer.index += by;
        if (frame->saved.area == area && frame->saved.index >= first) frame->saved.index += by;
        if (frame->storage.area == area && frame->storage.index >= first) frame->storage.index += by;
        if (is_main && frame->next >= first) frame->next += by;
    }
    for (id = 1; is_main && id <= self.function_count; id++)
        if (self.functions[id].position >= first) self.functions[id].position += by;
    if (is_main) self.data_is_paired = 0;
}

/* Opens a gap of one zeroed element at `index`, or closes it, in an array that has room. */
static void shift_elements(void *array, size_t size, size_t length, size_t index, int inserts) {
    bfx_byte *at = (bfx_byte *)array + index * size;
    size_t after = (length - index - !inserts) * size;
    BFX_BURN(after / 16);
    if (inserts) memmove(at + size, at, after);
    else memmove(at, at + size, after);
    memset(inserts ? at : at + after, 0, size);
}

static void shift_code(size_t position, int inserts) {
    const int is_first = !self.origins;
    size_t i;
    self.origins = (uint32_t *)bfx_reserve(self.origins, &self.origins_size, ((uint64_t)self.code_end + 1) * 4);
    for (i = 0; is_first && i < self.code_end; i++) self.origins[i] = (uint32_t)i;
    shift_elements(self.origins, 4, self.code_end, position, inserts);
    self.origins[0] = 0;
    if (!inserts && position == self.code_end - 1) self.lacks_end_marker = 1;
    if (inserts) self.code_end++;
    else if (self.code_end > 1) self.code_end--;
    self.code_is_paired = 0;
    bfx_self_flags[BFX_SELF_PATCHES_ARE_UNSAFE] = 1;
    note_changed_code(0);
}

static void shift_cells(int inserts) {
    self_place pointer = self.frame->pointer;
    self_area *area = pointer.area;
    size_t length = area->length;
    if (inserts) self_extend(area, (uint64_t)length + 1);
    else if (length > pointer.index + 1) area->length--;
    shift_elements(area->strip.cells, 1, length, pointer.index, inserts);
    if (area->locks) shift_elements(area->locks, 1, length, pointer.index, inserts);
    shift_positions(area, pointer.index + !inserts, inserts ? 1 : SIZE_MAX);
    if (area == &self.main) self_note_shift(pointer.index);
    if (area == &self.main && pointer.index < self.code_end) shift_code(pointer.index, inserts);
}

void self_insert(void) { shift_cells(1); }

void self_remove(void) {
    if (!self_is_locked(self.frame->pointer)) shift_cells(0);
}
