/* Seeing inside a running program. All of it goes to stderr, or to the profile's file. */
#ifndef BFX_INSPECT_H
#define BFX_INSPECT_H

#include "runtime.h"

enum { BFX_IS_DUMPED = 1, BFX_IS_TRACED = 2, BFX_IS_ARITHMETIC = 4 };

/* After counter 0, these are for each slot of a native, or for each id of a function. */
enum { BFX_CALL_COUNTERS = 1, BFX_COMMAND_COUNTERS = 257, BFX_DEFINITION_COUNTERS = 513 };

/* A command of the source, or a run of one. They are sorted by their place. */
typedef struct {
    bfx_place place;
    /* Its character's bytes, the first lowest, and the cell at which Brainfuck++ loads it. */
    uint32_t character, cell;
    /* How many commands it stands for, and which counter has its runs. */
    uint32_t weight, counter;
    uint32_t marks;
    /* 1 plus the index of the `[` of the innermost loop that it is part of, or 0. */
    uint32_t loop;
} bfx_command;

#if defined(BFX_STOPS)
#define BFX_CHECKPOINT bfx_pass_checkpoint
#else
#define BFX_CHECKPOINT() (void)0
#endif

/* ---- probes.c ---- */

extern const bfx_command *bfx_commands;
extern size_t bfx_command_count;
extern uint64_t bfx_inspect_flags;

/* Where a program can change its source: the byte that now stands for this one of the file's text. */
extern bfx_byte (*bfx_source_byte_now)(const bfx_byte *file_text, const bfx_byte *byte);

/* Does what has been asked for before a command. */
void bfx_observe(int64_t command);
void bfx_observe_command(const bfx_command *command);
void bfx_say_character(uint32_t bytes);
void bfx_say_signed(int64_t number);
/* Of a chain of this many calls, whether to show this one, counted from the innermost. */
int bfx_shows_call(size_t number, size_t count);

/* ---- table.c: the cells nearest to the pointer, in rows and columns ---- */

enum { BFX_HAS_POINTER = 1, BFX_IS_LOCKED = 2, BFX_IS_CHANGED = 4, BFX_IS_BIG_NUMBER = 8 };

typedef struct {
    /* What the columns are called. */
    const char *heading;
    /* Gives a row's label, and says whether a number follows it. */
    const char *(*label)(int64_t row, int64_t *number);
    void (*say_big)(uint64_t value);
    int64_t row, index;
} bfx_table;

void bfx_begin_table(const bfx_table *table);
/* A zero without marks is left out. */
void bfx_add_to_table(int64_t row, int64_t index, uint64_t value, unsigned marks);
void bfx_end_table(void);

/* ---- The file of the program's memory ---- */

/* The lines above the table, and the table. */
void bfx_show_heading(void);
void bfx_show_cells(void);
/* Says `[position] = value`. */
void bfx_show_cell(void);
void bfx_show_calls(void);

/* What only one memory's file has. */
extern int64_t bfx_cell_size;
uint64_t bfx_tape_value(int64_t index);
extern uint64_t bfx_noted_row;

#endif
