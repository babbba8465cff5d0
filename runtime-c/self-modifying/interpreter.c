/* The exact interpreter, which runs Brainfuck++ byte by byte. It does only what neither native code
 * nor a decoded block can, and hands back to those as soon as it may. */
#include "state.h"

static bfx_byte divisor(void) {
    bfx_byte value = *self_address(self.frame->storage);
    if (!value) self_fail("division by zero: the storage cell holds 0");
    return value;
}

static inline void execute(self_frame *frame, bfx_byte command) {
    unsigned value = *self_address(frame->pointer);
    switch (self_meaning_of(command)) {
    case '>': self_move(1); return;
    case '<': self_move(-1); return;
    case ':': self_move(value < 128 ? (int64_t)value : (int64_t)value - 256); return;
    case '.': bfx_put(value); return;
    case '$': self_write(frame->storage, (bfx_byte)value); return;
    case '^': self_emit((bfx_byte)value); return;
    case '\\': self_insert(); return;
    case ';': self_remove(); return;
    case 'L': self_set_lock(1); return;
    case 'l': self_set_lock(0); return;
    case 'M': frame->storage = frame->pointer; return;
    case 'm':
        frame->storage.area = &self.main;
        frame->storage.index = 0;
        return;
    case 'X':
        frame->saved = frame->pointer;
        frame->pointer.area = &self.main;
        frame->pointer.index = self.command;
        return;
    case 'x': frame->pointer = frame->saved; return;
    case '?':
        if (frame->pointer.area != &self.main) self_fail("`?` cannot jump into a function's submemory");
        frame->next = frame->pointer.index;
        return;
    case '{': value = self_define(self.command); break;
    case '+': value++; break;
    case '-': value--; break;
    case ',': value = self_read((bfx_byte)value); break;
    case '!': value = *self_address(frame->storage); break;
    case '=': value += *self_address(frame->storage); break;
    case '_': value -= *self_address(frame->storage); break;
    case '*': value *= *self_address(frame->storage); break;
    case '/': value /= divisor(); break;
    case '%': value %= divisor(); break;
    default:
        if (self_digit_of(command) < 0) return;
        value = 16u * (unsigned)self_digit_of(command);
    }
    self_write(frame->pointer, (bfx_byte)value);
}

void self_execute(bfx_byte command) { execute(self.frame, command); }

/* Runs unit after unit for as long as there is native code for the next command. Gives the
 * position at which native code has left the work to the interpreter, or 0. */
static size_t run_native(self_frame *frame) {
    const self_entry *found;
    while ((found = self_entry_at(frame->next))->unit && found->unit->first < found->unit->end) {
        const self_entry entry = *found;
        if (!self_run_unit(entry)) {
            if (!frame->has_jumped) return frame->next;
            if (!self_entry_at(frame->next)->unit) self_trace("jumped", self_origin(self.command));
            continue;
        }
        self.command = frame->next;
        if (self.report_switch && self.command < self.code_end - 1 && !entry.unit->likely_id && !entry.unit->is_inner &&
            !self_entry_at(self.command)->unit)
            self_trace("starts code that has changed", self_origin(self.command));
    }
    return 0;
}

/* Runs the current frame until its call ends. Native code starts only after a bracket or a jump,
 * or at a loop. But one that it has just left at has to be entered here. */
static void interpret(size_t left_at) {
    self_frame *frame = self.frame;
    const int was_interpreting = self_note_tier(1);
    int may_run_blocks = 1;
    while (frame->next < self.main.length) {
        size_t position, partner;
        bfx_byte command;
        if (may_run_blocks && !self.probes_all) may_run_blocks = self_run_blocks();
        if (frame->next >= self.main.length) break;
        position = self.command = frame->next++;
        command = self.main.strip.cells[position];
        /* After a block that could not start, only these are likely to make a difference. */
        may_run_blocks |= self_kinds[command] & SELF_STRUCTURE || command == 'x' || command == '?' || command == ':';
        BFX_BURN(1);
        if (BFX_UNLIKELY(self.probe) && self_kinds[command] && command != '#') self.probe(command);
        if (!(self_kinds[command] & SELF_STRUCTURE)) {
            if (self_kinds[command]) execute(frame, command);
            if (command == '?') left_at = run_native(frame);
            continue;
        }
        if (command == '@') break;
        if (command == '#') {
            frame->next = self_comment_end(position) + 1;
            continue;
        }
        if (!(partner = self_partner(position))) continue;
        switch (command) {
        case '[':
        case ']':
            if (!*self_address(frame->pointer)) {
                frame->next = (command == '[' ? partner : position) + 1;
            } else {
                size_t opener = command == '[' ? position : partner;
                frame->next = opener + (position == left_at || !self_entry_at(opener)->unit);
            }
            left_at = run_native(frame);
            break;
        case '(': bfx_self_open_list(*self_address(frame->pointer)); break;
        case ')': self_call(); break;
        case '{':
            frame->next = partner + 1;
            self_execute('{');
            break;
        default:
            if (!frame->caller) break;
            self_note_tier(was_interpreting);
            return;
        }
    }
    if (self.probe) self.probe(0);
    bfx_finish();
}

void self_interpret_rest(void) { interpret(self.frame->has_jumped ? run_native(self.frame) : self.frame->next); }

void self_call(void) {
    const self_function *function;
    if (!self.frame->open_calls) return;
    function = self_begin_call();
    if (!function->entry.unit) interpret(0);
    else if (!self_run_unit(function->entry)) self_interpret_rest();
    self_end_call();
}

void self_run_program(void) {
    interpret(run_native(self.frame));
    bfx_finish();
}
