/* What compiled Brainfuck++ calls for the commands that it does not do by itself. */
#include "state.h"

static self_frame outermost_frame;

void bfx_self_load(const bfx_byte *text, uint64_t length, uint64_t code_length,
                   uint64_t first_line, uint64_t flags, int64_t at_end) {
    self.flags = flags;
    self_classify_bytes();
    self_extend(&self.main, length + 2);
    memcpy(self.main.strip.cells + 1, text, (size_t)length);
    self.text = text;
    self.code_end = self.loaded_code_end = (size_t)code_length + 1;
    self.first_line = first_line;
    self.at_end = at_end;
    self.epoch = 1;
    self.frame = &outermost_frame;
    outermost_frame.pointer.area = outermost_frame.storage.area = &self.main;
    outermost_frame.pointer.index = self.code_end;
    outermost_frame.saved = outermost_frame.pointer;
    outermost_frame.next = 1;
}

bfx_byte *bfx_self_run(bfx_byte *p) {
    (void)p;
    self_run_program();
    return NULL;
}

/* Takes the state from native code, which is at a command of this many cells. */
static self_frame *take_over(bfx_byte *p, uint64_t cell, uint64_t length) {
    self_frame *frame = self.frame;
    self_absorb(p);
    self.command = (size_t)cell + frame->shift;
    frame->next = self.command + (size_t)length;
    return frame;
}

static void leave_native_code(const char *cause, uint64_t cell) {
    self_trace(cause, (size_t)cell);
    bfx_leaving = 1;
}

/* Native code goes on if its own cells are unchanged, even when they have moved. */
static BFX_NOINLINE void check_running_unit(uint64_t cell, uint64_t commands, const char *cause) {
    self_frame *frame = self.frame;
    size_t shift = frame->next - (size_t)(cell + commands), position = frame->unit->first + shift;
    if (position < self.code_end && self_is_intact(frame->unit, position)) frame->shift = shift;
    else leave_native_code(cause, cell);
}

static bfx_byte *run_command(bfx_byte *p, uint64_t cell, bfx_byte command) {
    take_over(p, cell, 1);
    self_execute(command);
    return self_publish();
}

bfx_byte *bfx_self_mark(bfx_byte *p, uint64_t cell) { return run_command(p, cell, 'M'); }
bfx_byte *bfx_self_mark_first(bfx_byte *p, uint64_t cell) { return run_command(p, cell, 'm'); }

/* These two are the halves of `X`. */
bfx_byte *bfx_self_save(bfx_byte *p, uint64_t cell) {
    (void)cell;
    return bfx_saved = p;
}

bfx_byte *bfx_self_go_to_command(bfx_byte *p, uint64_t cell) {
    (void)p;
    self.frame->pointer.area = &self.main;
    self.frame->pointer.index = (size_t)cell + self.frame->shift;
    return self_publish_pointer();
}

bfx_byte *bfx_self_go_back(bfx_byte *p, uint64_t cell) {
    (void)p, (void)cell;
    self_absorb_place(&self.frame->saved, bfx_saved);
    self.frame->pointer = self.frame->saved;
    return self_publish_pointer();
}

bfx_byte *bfx_self_step(bfx_byte *p, uint64_t cell, int64_t by) {
    self_place *pointer = &self.frame->pointer;
    const uint64_t index = (uint64_t)(p - pointer->area->strip.cells + by);
    if (index < pointer->area->length) {
        pointer->index = (size_t)index;
        return self_publish_pointer();
    }
    take_over(p, cell, 1);
    self_move(by);
    return self_publish();
}

static void store_in(self_place place, bfx_byte value, uint64_t cell, uint64_t commands) {
    const self_frame *frame = self.frame;
    const uint64_t epoch = self.epoch;
    const int kinds = self_kinds[*self_address(place)] | self_kinds[value];
    self_write(place, value);
    if (epoch == self.epoch) return;
    /* Only a bracket, `#` or `@` matters to a unit from outside its own cells. */
    if (kinds & SELF_STRUCTURE || place.index - frame->shift - frame->unit->first < frame->unit->end - frame->unit->first)
        check_running_unit(cell, commands, "changed the code");
}

void bfx_self_store(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands) {
    self_frame *frame = take_over(p, cell, commands);
    const self_place place = frame->pointer;
    if (place.area == &self.main && place.index - self.command - 1 < commands - 1 && !self_is_locked(place)) {
        /* A run of `+` or `-` that rewrites its own later commands must go one at a time. */
        frame->next = self.command;
        leave_native_code("changed the code", cell);
    } else {
        store_in(place, (bfx_byte)value, cell, commands);
    }
}

void bfx_self_store_marked(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands) {
    store_in(take_over(p, cell, commands)->storage, (bfx_byte)value, cell, commands);
}

void bfx_self_lock(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands) {
    take_over(p, cell, commands);
    self_set_lock((int)value);
}

static bfx_byte *run_action(bfx_byte *p, uint64_t cell, bfx_action *action, const char *cause) {
    const uint64_t epoch = self.epoch;
    take_over(p, cell, 1);
    action();
    if (epoch != self.epoch) check_running_unit(cell, 1, cause);
    return self_publish();
}

bfx_byte *bfx_self_insert(bfx_byte *p, uint64_t cell) { return run_action(p, cell, self_insert, "changed the code"); }
bfx_byte *bfx_self_remove(bfx_byte *p, uint64_t cell) { return run_action(p, cell, self_remove, "changed the code"); }

bfx_byte *bfx_self_call(bfx_byte *p, uint64_t cell) {
    const uint64_t epoch = self.epoch;
    take_over(p, cell, 1);
    switch (self_call_directly(p)) {
    case SELF_CALL_IS_DONE:
        if (epoch == self.epoch) return p;
        break;
    case SELF_NOT_CALLED: self_call(); break;
    case SELF_LEFT_NATIVE_CODE:
        self_interpret_rest();
        self_end_call();
        break;
    case SELF_RETURNED: self_end_call();
    }
    if (epoch != self.epoch) check_running_unit(cell, 1, "made a call that changed the code");
    return self_publish();
}

uint64_t bfx_self_define(uint64_t cell, uint64_t likely_id) {
    (void)likely_id;
    self.command = (size_t)cell + self.frame->shift;
    return self_define(self.command);
}

/* A jump changes nothing that native code sees, so the view stays as it is. */
static self_frame *take_jump(bfx_byte *p, uint64_t cell) {
    self_frame *frame = take_over(p, cell, 1);
    self_execute('?');
    return frame;
}

bfx_byte *bfx_self_jump(bfx_byte *p, uint64_t cell) {
    self_frame *frame = take_jump(p, cell);
    const self_entry entry = *self_entry_at(frame->next);
    /* A unit with one entry may have no loop over its labels. */
    if (entry.unit == frame->unit && entry.shift == frame->shift && entry.unit->entry_count > 1)
        *(bfx_byte *)&bfx_registers[SELF_LABEL_REGISTER] = entry.label;
    else frame->has_jumped = bfx_leaving = 1;
    return p;
}

bfx_byte *bfx_self_expected_jump(bfx_byte *p, uint64_t cell, uint64_t target) {
    self_frame *frame = take_jump(p, cell);
    if (frame->next != (size_t)target + frame->shift) frame->has_jumped = bfx_leaving = 1;
    return p;
}

/* A guard's fast block may have taken the pointer into another area. */
static self_frame *take_over_anywhere(bfx_byte *p, uint64_t cell, uint64_t length) {
    self_absorb_place(&self.frame->pointer, p);
    return take_over(p, cell, length);
}

bfx_byte *bfx_self_hand_over(bfx_byte *p, uint64_t cell) {
    take_over_anywhere(p, cell, 0);
    leave_native_code(self_is_patchable(self.command) ? "has become a command that was not foreseen"
                                                      : "pairs with a bracket across a function's brace", cell);
    return p;
}

bfx_byte *bfx_self_store_and_leave(bfx_byte *p, uint64_t value, uint64_t commands, uint64_t cell) {
    self_write(take_over_anywhere(p, cell, commands)->pointer, (bfx_byte)value);
    leave_native_code("changed the code", cell);
    return p;
}

bfx_byte *bfx_self_give_up(bfx_byte *p, uint64_t flag, uint64_t cell) {
    bfx_self_flags[flag] = 1;
    take_over_anywhere(p, cell, 0);
    leave_native_code("went to a cell outside its array", cell);
    return p;
}

void bfx_self_divided_by_zero(bfx_site site) { bfx_fail(site, "division by zero: the storage cell holds 0"); }
