/* Brainfuck++'s run-time errors, and the reports of --trace-interpreter. */
#include "state.h"

/* A command that the program wrote itself has no source position. */
static void say_place(size_t cell) {
    uint64_t line = self.first_line, column = 1;
    size_t i;
    for (i = 0; i + 1 < cell; i++) {
        if (self.text[i] == '\n') line++, column = 1;
        else column += !(self.flags & BFX_SELF_UTF8) || self.text[i] >> 6 != 2;
    }
    bfx_try_flush();
    bfx_say_position(0, cell ? line : 0, column);
    if (cell) return;
    bfx_say("cell ");
    bfx_say_number(self.command);
    bfx_say(": ");
}

void self_begin_error(void) {
    say_place(self_origin(self.command));
    bfx_say("error: ");
}

void self_fail(const char *cause) {
    self_begin_error();
    bfx_say(cause);
    bfx_end_error();
}

void self_trace(const char *cause, size_t cell) {
    char quoted[] = "`?` ";
    if (!(self.flags & BFX_SELF_TRACE)) return;
    bfx_flush();
    quoted[1] = (char)(cell ? self.text[cell - 1] : self.main.strip.cells[self.command]);
    say_place(cell);
    bfx_say("note: switched to the interpreter: ");
    bfx_say(quoted[1] > ' ' && quoted[1] <= '~' ? quoted : "this cell ");
    bfx_say(cause);
    bfx_say("\n");
}
