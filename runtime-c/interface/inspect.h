/* inspect/: dumps, traces, profiles, -g and the debugger. A program links one memory's file, or none. */
#ifndef BFX_INTERFACE_INSPECT_H
#define BFX_INTERFACE_INSPECT_H

#include "interface/base.h"

enum { BFX_TRACES = 1, BFX_EXPLAINS = 2, BFX_DUMPS_AT_END = 4, BFX_SUMMARISES = 8, BFX_HAS_CHECKPOINTS = 16 };

void bfx_inspect_open(uint64_t flags, const void *commands, uint64_t count);
/* `text` has a zero byte for each count, and `holes` says which counter that is. */
void bfx_profile_open(uint64_t counter_count, const bfx_byte *path, const bfx_byte *text, uint64_t length, const void *holes);
extern uint64_t *bfx_counts;
extern int64_t bfx_scan_start;
void bfx_count_native(uint64_t slot);

void bfx_inspect_tape(uint64_t cell_size);
void bfx_inspect_levels(uint64_t cell_size);
void bfx_inspect_grid(uint64_t cell_size);
void bfx_inspect_self(uint64_t cell_size);

/* Before a command of the table, which is dumped or traced. These two numbers name none. */
enum { BFX_ONLY_NOTE = -1, BFX_AT_END = -2, BFX_AT_CHECKPOINT = -3 };
bfx_byte *bfx_probe(bfx_byte *p, int64_t command);
void bfx_probe_grid(uint64_t row, uint64_t column, int64_t command);
void bfx_note_pointer(uint64_t row, uint64_t column);
/* Around each of SFUL's calls. */
void bfx_enter_call(bfx_natural parameter, uint64_t name, bfx_site site);
void bfx_leave_call(void);

/* Threaded code. `code` is the table of instructions, and the actions are added in the order of their numbers. */
void bfx_threaded_open(const void *code, uint64_t length, uint64_t most_actions, uint64_t cell_size);
void bfx_add_action(bfx_unit *action);
bfx_byte *bfx_run_threaded(bfx_byte *p);
void bfx_keep_count(uint64_t count);
/* SFUL has one function for all its actions. What lasts from one to the next is kept in slots. */
typedef uint64_t bfx_selector(uint64_t calls_left);
void bfx_run_threaded_grid(bfx_selector *selector, uint64_t calls_left);
void bfx_keep(bfx_natural value, uint64_t slot);
bfx_natural bfx_recall(uint64_t slot);
void bfx_keep_pointer(uint64_t row, uint64_t column);

/* For --emit debugger. `first_address` is that of the program's first byte in its file. */
void bfx_debugger_open(uint64_t first_address);
/* How many commands have started. Up to `bfx_free_until`, none needs a closer look. */
extern int64_t bfx_steps, bfx_free_until;

/* Tells gdb's user that the variable which they have set is only there to be read. */
void bfx_refuse_variable(void);
/* The variables for gdb. */
extern volatile int64_t *const bfx_shown_cell, *const bfx_shown_pointer, *const bfx_shown_level;
extern volatile int64_t *const bfx_shown_index, *const bfx_shown_row, *const bfx_shown_column;
extern bfx_byte *volatile *const bfx_shown_tape;

#endif
