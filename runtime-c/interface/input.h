/* input.c and keys.c: buffered input, and single keys. */
#ifndef BFX_INTERFACE_INPUT_H
#define BFX_INTERFACE_INPUT_H

#include "interface/base.h"

/* ---- input.c ---- */

#define BFX_END_OF_INPUT 256

/* Compiled code may take the bytes from `next` to `end` by itself. */
extern bfx_byte bfx_input[BFX_BUFFER_SIZE];
extern uint64_t bfx_input_next, bfx_input_end;

/* The next byte, or `at_end`. */
uint64_t bfx_get(uint64_t at_end);
/* The byte that lies `ahead` of the next one, or BFX_END_OF_INPUT. It stays unread. */
unsigned bfx_peek(size_t ahead);
/* These bytes are read before the standard input. */
void bfx_give_input(const bfx_byte *bytes, uint64_t count);
/* From now on, bfx_get skips each CR before an LF. */
void bfx_drop_carriage_returns(void);
/* Like bfx_system_read. */
typedef long bfx_source(bfx_byte *bytes, size_t count);
/* Puts this in front of the standard input, and gives the source that it has to read from. */
bfx_source *bfx_wrap_input(bfx_source *wrapper);

/* ---- keys.c, with BFX_KEYS ---- */

void bfx_take_keys(void);

#endif
