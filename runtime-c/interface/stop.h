/* Time limits and interrupts. */
#ifndef BFX_INTERFACE_STOP_H
#define BFX_INTERFACE_STOP_H

#include "interface/error.h"

/* ---- clock.c ---- */

void bfx_clock_open(void);
/* In nanoseconds. */
uint64_t bfx_run_time(void);
extern volatile int bfx_waits_for_input;

/* ---- fuel.c: where there is no timer, loops and calls count this down, and refuel below 1 ---- */

extern int64_t bfx_fuel;
void bfx_refuel(void);

/* For the runtime's own work. A unit is about one iteration of a short loop. */
#if defined(BFX_BURNS_FUEL)
#define BFX_BURN(units) ((bfx_fuel -= (int64_t)(units)) < 1 ? bfx_refuel() : (void)0)
#else
#define BFX_BURN(units) (void)0
#endif

/* ---- stop.c, with BFX_STOPS: the time limit, and what -g and --profile make of an interrupt ---- */

/* With -g, the loop, call or read that the program came to last. The interpreter has a place instead. */
extern volatile bfx_site bfx_latest_site;
extern bfx_place (*volatile bfx_latest_place)(void);
/* What -g can show beside the place. */
extern enum bfx_state { BFX_STATE_AT_ERROR, BFX_STATE_AT_CHECKPOINT, BFX_STATE_HALF_DONE, BFX_STATE_UNKNOWN } bfx_state;

/* `time_limit` is in nanoseconds, or 0. At a checkpoint, the state is exact. */
void bfx_open_stops(uint64_t time_limit, uint64_t has_checkpoints);
void bfx_note_site(bfx_site site);
void bfx_note_call(bfx_site site);
void bfx_pass_checkpoint(void);
/* Says the latest place, for an error that strikes between two checkpoints. */
void bfx_say_rough_place(void);
/* The platform calls these, from a signal handler or another thread if it has to. */
void bfx_on_alarm(void);
void bfx_on_interrupt(void);

#endif
