/* grid/: SFUL's cells and parameters. */
#ifndef BFX_INTERFACE_GRID_H
#define BFX_INTERFACE_GRID_H

#include "interface/base.h"

/* A run of a row's cells that compiled code reaches by itself. */
typedef struct {
    uint64_t row, first, length;
    BFX_WIDE(bfx_natural *) cells;
} bfx_window;

/* Row r uses slot (r + (r >> 27)) & bfx_row_mask. */
extern bfx_window *bfx_row_slots;
extern uint64_t bfx_row_mask;
/* A pin always shows its one cell. Each other window shows what its access last used. */
extern bfx_window bfx_pins[512], bfx_windows[512];
/* Which definition each name has. */
extern bfx_natural *bfx_names;

void bfx_grid_open(uint64_t name_count, uint64_t window_count);
void bfx_grid_pin(uint64_t pin, uint64_t row, uint64_t column);
/* A load gives a reference, and a store takes one over. Off the grid, there are only zeros. */
bfx_natural bfx_grid_load(uint64_t row, uint64_t column, uint64_t window);
void bfx_grid_store(uint64_t row, uint64_t column, uint64_t window, bfx_natural value);
/* `sign` is that of the move, or 0 for a move to `amount`. */
BFX_NORETURN void bfx_off_the_grid(uint64_t from, bfx_natural amount, uint64_t is_row, int64_t sign, bfx_site site);
BFX_NORETURN void bfx_fail_to_subtract(bfx_natural held, bfx_natural taken, bfx_site site);

/* These use up their numbers, and the caller owns what they give. */
void bfx_push_parameter(bfx_natural parameter);
void bfx_pop_parameter(void);
bfx_natural bfx_look_up_parameter(bfx_natural depth, bfx_site site);
/* `~` */
void bfx_debug(uint64_t row, uint64_t column);

#endif
