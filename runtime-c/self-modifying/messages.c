/* Brainfuck++'s run-time errors, and the reports of --trace-interpreter. */
#include "state.h"

bfx_place self_place_of(size_t cell) {
    bfx_place place = {0, 0, 1};
    size_t i;
    place.line = cell ? (uint32_t)self.first_line : 0;
    for (i = 0; i + 1 < cell; i++) {
        if (self.text[i] == '\n') place.line++, place.column = 1;
        else place.column += !(self.flags & BFX_SELF_UTF8) || self.text[i] >> 6 != 2;
    }
    return place;
}

/* A command that the program wrote itself has no source position. */
static void say_place(size_t cell) {
    bfx_error_place = self_place_of(cell);
    bfx_try_flush();
    bfx_say_place(&bfx_error_place);
    if (cell) return;
    bfx_say_and_number("cell ", self.command);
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
