/* What compiled Brainfuck++ calls for the commands that it does not do by itself. */
#include "state.h"

void bfx_self_load(const bfx_byte *text, uint64_t length, uint64_t code_length,
                   uint64_t first_line, uint64_t flags, int64_t at_end, uint64_t depth) {
    static self_frame outermost;
    self_classify_bytes();
    self_extend(&self.main, length + 2);
    memcpy(self.main.strip.cells + 1, text, (size_t)length);
    self.text = text;
    self.code_end = self.loaded_code_end = (size_t)code_length + 1;
    self.first_line = first_line;
    self.flags = flags;
    self.at_end = at_end;
    self.frames_left = depth;
    self.epoch = 1;
    self.frame = &outermost;
    outermost.pointer.area = outermost.storage.area = &self.main;
    outermost.pointer.index = self.code_end;
    outermost.saved = outermost.pointer;
    outermost.next = 1;
}

void bfx_self_run(void) { self_interpret(); }

self_frame *self_take_over(bfx_byte *p, uint64_t cell, uint64_t length) {
    self_frame *frame = self.frame;
    frame->pointer.index = (size_t)(p - frame->pointer.area->strip.cells);
    self.command = (size_t)cell + frame->shift;
    frame->next = self.command + (size_t)length;
    self_detour();
    return frame;
}

/* Native code goes on if its own cells are unchanged, even when they have moved. */
static BFX_NOINLINE void check_running_unit(size_t cell, size_t commands, const char *cause) {
    self_frame *frame = self.frame;
    size_t shift = frame->next - (cell + commands), position = frame->unit->first + shift;
    if (position < self.code_end && self_is_intact(frame->unit, position)) {
        frame->shift = shift;
    } else {
        self_trace(cause, cell);
        bfx_leaving = 1;
    }
}

bfx_byte *bfx_self_step(bfx_byte *p, int64_t by, uint64_t cell) {
    self_take_over(p, cell, 1);
    self_move(by);
    return self_publish();
}

void bfx_self_store(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands) {
    self_frame *frame = self_take_over(p, cell, commands);
    const uint64_t epoch = self.epoch;
    const int kinds = self_kinds[*p] | self_kinds[(bfx_byte)value];
    if (frame->pointer.area == &self.main && frame->pointer.index - self.command - 1 < commands - 1 &&
        !self_is_locked(frame->pointer)) {
        /* A run of `+` or `-` that rewrites its own later commands must go one at a time. */
        frame->next = self.command;
        self_trace("changed the code", (size_t)cell);
        bfx_leaving = 1;
        return;
    }
    self_write(frame->pointer, (bfx_byte)value);
    if (epoch == self.epoch) return;
    /* Only a bracket, `#` or `@` matters to a unit from outside its own cells. */
    if (kinds & SELF_STRUCTURE ||
        frame->pointer.index - frame->shift - frame->unit->first < frame->unit->end - frame->unit->first)
        check_running_unit((size_t)cell, (size_t)commands, "changed the code");
}

bfx_byte *bfx_self_command(bfx_byte *p, uint64_t cell, uint64_t length) {
    uint64_t epoch = self.epoch;
    bfx_byte command = self.text[cell - 1];
    self_take_over(p, cell, length);
    self_execute(command);
    if (command == '?') {
        self_trace("jumped", (size_t)cell);
        bfx_leaving = 1;
    } else if (epoch != self.epoch) {
        check_running_unit((size_t)cell, (size_t)length, "changed the code");
    }
    return self_publish();
}

bfx_byte *self_resume(uint64_t cell, uint64_t epoch) {
    if (epoch != self.epoch) check_running_unit((size_t)cell, 1, "made a call that changed the code");
    return self_publish();
}

void bfx_self_hand_over(uint64_t cell) {
    self.frame->next = (size_t)cell + self.frame->shift;
    self_detour();
    self_trace("pairs with a bracket across a function's brace", (size_t)cell);
    bfx_leaving = 1;
}

void bfx_self_divided_by_zero(uint64_t cell) {
    self.command = (size_t)cell + self.frame->shift;
    self_fail("division by zero: the storage cell holds 0");
}
