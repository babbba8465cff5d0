/* The tape of Brainfuck and BFPP, and quick ways along it. */
#ifndef BFX_INTERFACE_TAPE_H
#define BFX_INTERFACE_TAPE_H

#include "interface/base.h"

/* ---- tape.c ---- */

/* Without BFX_PAGED, a pointer outside this range goes through bfx_tape_cover. */
extern int64_t bfx_covered_low, bfx_covered_high;
extern bfx_byte *bfx_origin;

/* In bytes: `reach` bounds the offset of an access from the pointer, and `jump` the distance
 * from one access to the next. A `size` of 0 is a tape without edges. */
bfx_byte *bfx_tape_open(uint64_t reach, uint64_t jump, uint64_t size);
bfx_byte *bfx_tape_cover(int64_t address);
/* The offsets from the origin beyond which every byte is zero. */
void bfx_tape_extent(int64_t *first, int64_t *end);
/* Keeps the tape from ever moving again. */
void bfx_tape_pin(void);
/* BFPP's `$` and `?`. Both give the pointer. */
bfx_byte *bfx_tape_reset(bfx_byte *p, uint64_t clears);
bfx_byte *bfx_tape_dump(bfx_byte *p);
BFX_NORETURN void bfx_off_the_tape(uint64_t from, int64_t by, bfx_site site);
/* `limit` is the end of a cell's range that was passed. */
BFX_NORETURN void bfx_overflow(uint64_t limit, bfx_site site);

/* ---- trips.c ---- */

/* The table has three 32-bit words for each leg of the loop. */
bfx_byte *bfx_round_trips(bfx_byte *p, const void *table);

/* ---- scan.c: the first zero cell at p, p + step, p + 2 * step and so on ---- */

#define BFX_SCAN_PARAMETERS bfx_byte *p, uint64_t step, uint64_t lanes
bfx_byte *bfx_scan_right_8(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_left_8(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_right_16(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_left_16(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_right_32(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_left_32(BFX_SCAN_PARAMETERS);

#endif
