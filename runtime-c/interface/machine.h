/* machine.c: the state that all dialects share, and the start and end of a run. */
#ifndef BFX_INTERFACE_MACHINE_H
#define BFX_INTERFACE_MACHINE_H

#include "interface/base.h"

extern size_t bfx_memory_limit;
/* The addresses of the cells that guarded code may touch: bfx_low <= address < bfx_high. */
extern int64_t bfx_low, bfx_high;
extern int64_t bfx_stack_limit;
/* Set while the functions of one scope return early. */
extern bfx_byte bfx_leaving;
/* A register of bytes uses the first byte of its word. */
extern uint64_t bfx_registers[256];
/* How many more calls may nest. */
extern uint64_t bfx_calls_left;
/* The `!` in progress, or 0. */
extern volatile bfx_site bfx_native_site;

void bfx_start(uint64_t memory_limit, uint64_t flush_rule, const bfx_byte *file_names, const void *sites);
BFX_NORETURN void bfx_finish(void);
BFX_NORETURN void bfx_exit(int status);
/* Does what is left to do at any kind of end. That begins with bfx_before_exit, if it is set. */
void bfx_wind_up(void);
extern bfx_action *bfx_before_exit;
void bfx_copy(bfx_byte *to, const void *from, uint64_t count);
/* Sets bfx_calls_left, for calls that take at most `frame_size` bytes of an engine's stack. */
void bfx_limit_depth(uint64_t frame_size);

#endif
