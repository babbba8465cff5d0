/* The runtime's half of --emit debugger. runtime-js/debugger/machine.js is the other.
 *
 * A pause is an exception in JavaScript, which drops the machine's stack. So all that a run needs to
 * go on lies in the memory, and a copy of that is a snapshot. */
#ifndef BFX_DEBUGGER_H
#define BFX_DEBUGGER_H

#include "inspect/inspect.h"

enum bfx_passage { BFX_PAUSE, BFX_PASS_ONE, BFX_PASS_ALL };

/* What an action of threaded code leaves for a later one, or for the runtime. */
enum { BFX_KEPT_TEST, BFX_KEPT_ACTION, BFX_KEPT_ROW, BFX_KEPT_COLUMN, BFX_KEPT_SLOTS = 6 };
extern uint64_t bfx_kept[BFX_KEPT_SLOTS];
/* If this is set, it does every action. */
extern bfx_unit *bfx_only_action;
void bfx_resume_threaded(void);

#if defined(BFX_DEBUGGER)
#define BFX_EXPORT(name) __attribute__((export_name(#name)))

/* A command's depth is this times its calls, plus the brackets around it. */
#define BFX_DEPTH_OF_CALL ((int64_t)1 << 32)

/* ---- debugger.c ---- */

/* That of the program's first byte. An address counts the bytes of all source files, and -1 is none. */
extern int64_t bfx_first_address;
/* Before this, the memory holds only the stack and constants. */
extern const void *bfx_end_of_constants;

/* Before a run of `count` equal commands. It adds those that it lets pass to the steps. */
enum bfx_passage bfx_reach_commands(int64_t address, uint32_t count, int64_t depth, int only_moves);
BFX_NORETURN void bfx_pause(void);
BFX_NORETURN void bfx_pause_at_end(void);

/* ---- threaded.c ---- */

/* The address of a call in progress. The innermost has the number 0. */
int64_t bfx_threaded_call(size_t number);

/* ---- The file of views/ for the program's memory. It shows that as rows of cells. ---- */

typedef struct {
    int64_t first_row, last_row, current_row;
    /* Whether the rows share their columns, as in a grid. */
    int64_t is_grid;
} bfx_rows;

typedef struct {
    /* The indices of its cells, and of the one that a viewer would look for first. */
    int64_t first, last, focus;
    int64_t is_code;
} bfx_row;

/* Beside the marks of a dump's table. */
enum { BFX_IS_SELECTED = 16, BFX_IS_NEXT = 32, BFX_IS_SAVED = 64, BFX_IS_STORAGE = 128 };

void bfx_view_open(void);
/* Goes on after a pause. */
void bfx_view_resume(void);
void bfx_view_rows(bfx_rows *rows);
/* It also says the row's name. */
void bfx_view_row(int64_t row, bfx_row *described);
/* A cell that does not exist is 0. One marked as a big number gives its hash. */
uint64_t bfx_view_cell(int64_t row, int64_t index, unsigned *marks);
void bfx_view_say_big(int64_t row, int64_t index);
/* Like bfx_threaded_call. */
int64_t bfx_view_call(size_t number);
/* The address from which on all the memory is zero. */
size_t bfx_view_end(void);
#endif

#endif
