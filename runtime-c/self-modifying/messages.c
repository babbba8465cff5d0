/* Brainfuck++'s run-time errors. */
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
void self_say_place(size_t cell) {
    bfx_error_place = self_place_of(cell);
    bfx_try_flush();
    bfx_say_place(&bfx_error_place);
    if (cell) return;
    bfx_say_and_number("cell ", self.command);
    bfx_say(": ");
}

void self_begin_error(void) {
    self_say_place(self_origin(self.command));
    bfx_say("error: ");
}

void self_fail(const char *cause) {
    self_begin_error();
    bfx_say(cause);
    bfx_end_error();
}
