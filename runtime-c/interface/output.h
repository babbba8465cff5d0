/* output.c: buffered output. */
#ifndef BFX_INTERFACE_OUTPUT_H
#define BFX_INTERFACE_OUTPUT_H

#include "interface/base.h"

#define BFX_BUFFER_SIZE 16384
enum { BFX_FLUSH_AUTO, BFX_FLUSH_LINE, BFX_FLUSH_BYTE };

/* A write stores one byte, then the length, and calls bfx_spill if that has reached the limit. */
extern volatile bfx_byte bfx_output[BFX_BUFFER_SIZE];
extern volatile uint64_t bfx_output_length;
extern uint64_t bfx_output_limit;
/* The last byte of what has been flushed, or 0. */
extern bfx_byte bfx_last_flushed;

void bfx_output_open(uint64_t flush_rule);
void bfx_spill(void);
void bfx_flush(void);
void bfx_flush_for_input(void);
enum bfx_outcome bfx_try_flush(void);
/* For a signal handler or another thread. `then`, if given, runs as soon as all is written. */
void bfx_flush_behind(bfx_action *then);
void bfx_put(uint64_t byte);
void bfx_put_bytes(const bfx_byte *bytes, uint64_t count);
/* Each 32-bit item is what to add in its low byte, and a cell's signed 16-bit offset above that. */
void bfx_put_cells(const bfx_byte *p, const void *items, uint64_t count);
void bfx_put_text(const char *text);
void bfx_put_decimal(uint64_t number, uint64_t least_digits);
void bfx_put_decimal_byte(uint64_t number, uint64_t least_digits);
/* Fills a buffer backwards from `end`, and gives the first digit. */
bfx_byte *bfx_format_decimal(bfx_byte *end, uint64_t number, uint64_t least_digits);

#endif
