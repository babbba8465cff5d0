/* Native functions for BFPP programs compiled by bfxc. C and C++ can include this header.
 *
 * A program's `!` calls the function in the slot that the current cell names. */
#ifndef BFX_H
#define BFX_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The running program. */
typedef struct bfx_machine bfx_machine;

/* args[0] is the cell just left of the pointer and args[7] the eighth; a cell left of the tape
 * reads as 0. The result replaces the current cell. */
typedef uint8_t bfx_native(bfx_machine *m, const uint8_t args[8]);

/* You define this. It runs once before the program, after the bindings of --native. */
void bfx_setup(bfx_machine *m);

/* Puts a function in a slot, or empties the slot if the function is NULL. A native may call it. */
void bfx_bind(bfx_machine *m, uint8_t slot, bfx_native *function);

/* The index of the current cell. */
size_t bfx_pointer(const bfx_machine *m);

/* The `count` cells from index `first` on, to read and to write.
 *
 * The tape never moves, so the pointer stays valid until the program ends. Use it only inside
 * bfx_setup and natives: in between, the program keeps cells in registers. Cells beyond
 * --tape-size or --max-memory end the program with a run-time error, so it is never NULL. */
uint8_t *bfx_cells(bfx_machine *m, size_t first, size_t count);

#ifdef __cplusplus
}
#endif

#endif
