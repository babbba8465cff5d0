/* What a debugger can print. Only this file of the runtime has debug information, and it has no
 * code to step into. The names are static, as `index` and the others may be taken. */
#include "runtime.h"

#pragma GCC diagnostic ignored "-Wshadow"

static volatile int64_t cell, pointer, level, index, row, column;
static bfx_byte *volatile tape;

volatile int64_t *const bfx_shown_cell = &cell, *const bfx_shown_pointer = &pointer, *const bfx_shown_level = &level;
volatile int64_t *const bfx_shown_index = &index, *const bfx_shown_row = &row, *const bfx_shown_column = &column;
bfx_byte *volatile *const bfx_shown_tape = &tape;
