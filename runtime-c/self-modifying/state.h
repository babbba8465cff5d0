/* The state of a Brainfuck++ run, which compiled code and the interpreter both work on.
 *
 * A `position` is an index into the main memory as it is now. A `cell` is the index that a
 * command had when the program was loaded. Each file below calls only those before it. */
#ifndef BFX_SELF_STATE_H
#define BFX_SELF_STATE_H

#include "runtime.h"

/* The length that a submemory starts with. */
#define SELF_FIRST_CELLS 32

/* In a unit with jumps, this register says where it goes on. */
#define SELF_LABEL_REGISTER 1

#define SELF_LOGGED_CHANGES 16

/* The main memory or a call's submemory. Every cell from `length` on is zero and unlocked. */
typedef struct {
    bfx_strip strip;
    size_t length;
    /* A flag for each cell of the strip. NULL until the first lock, unless native code tests them. */
    bfx_byte *locks;
} self_area;

typedef struct {
    self_area *area;
    size_t index;
} self_place;

/* From `first` to before `end`. */
typedef struct {
    size_t first, end;
} self_range;

/* A stretch of the source that has native code: a loop, what lies between two top-level loops,
 * or the body of a function. It covers the cells from `first` to before `end`. */
typedef struct {
    bfx_unit *code;
    size_t first, end;
    /* For a function's body, the id that compiled code expects it to have. Otherwise 0. */
    size_t likely_id;
    /* Whether it lies in another unit, and is only there for when that can't run. */
    int is_inner;
    /* How many cells native code can start at. */
    size_t entry_count;
    /* The last verdict on it, and the epoch and position that it holds for. */
    int is_intact;
    uint64_t epoch;
    size_t position;
    /* A cell that was last found to differ, or 0. */
    size_t changed_cell;
} self_unit;

/* A position at which native code can start. */
typedef struct {
    self_unit *unit;
    /* The unit's position minus its first cell, and the label that it has to start with. */
    size_t shift;
    bfx_byte label;
} self_entry;

typedef struct self_frame {
    struct self_frame *caller, *callee;
    self_area submemory;
    /* While native code runs, the pointer's index is in its variable, and `next` is stale. */
    self_place pointer, saved, storage;
    size_t next;
    /* Whether native code has just left because of a `?`. */
    int has_jumped;
    /* The unit that is running, if any, and its position minus its first cell. */
    self_unit *unit;
    size_t shift;
    /* How many `(` wait for their `)`, and how many values the innermost list has. */
    size_t open_calls;
    unsigned collected, function_id;
} self_frame;

typedef struct {
    size_t position;
    /* The native code that its body was found to have, in which epoch. Epochs count from 1. */
    self_entry entry;
    uint64_t epoch;
} self_function;

typedef struct {
    self_area main;
    /* The code area runs from position 1 to before this one. */
    size_t code_end;
    int lacks_end_marker;
    self_frame *frame;
    self_function functions[256];
    unsigned function_count;
    int has_function_in_data;
    /* Whether the table of partners is up to date for the code, and for the data too. */
    int code_is_paired, data_is_paired;
    /* Counts the changes that can make native code wrong. */
    uint64_t epoch;
    /* The cell that each of the latest has changed, by its epoch. 0 is a change that may matter to any. */
    size_t changed_cells[SELF_LOGGED_CHANGES];
    /* For each cell, whether native code reads its command at run time. NULL if there is none. */
    bfx_byte *patchable;
    int blocks_are_stale;
    /* Counts the times that native code was shown a new view. */
    uint64_t views;
    /* The loaded code; text[0] is cell 1. */
    const bfx_byte *text;
    size_t loaded_code_end;
    uint64_t first_line, flags;
    int64_t at_end;
    /* For each position in the code area, its cell, or 0. NULL while they are the same. */
    uint32_t *origins;
    size_t origins_size;
    /* The position of the command in progress, for messages. */
    size_t command;
    /* If set, it runs before each interpreted command, and with 0 at the end. */
    void (*probe)(bfx_byte command);
    /* Whether that must see every command, so that no block may run. */
    int probes_all;
    /* For --trace-interpreter. The second gives whether the program was being interpreted before. */
    void (*report_switch)(const char *cause, size_t cell);
    int (*note_tier)(int interprets);
} self_state;

extern self_state self;

static inline bfx_byte *self_address(self_place place) { return place.area->strip.cells + place.index; }

static inline int self_is_locked(self_place place) {
    return place.area->locks && place.area->locks[place.index];
}

static inline size_t self_origin(size_t position) {
    if (position >= self.code_end) return 0;
    return self.origins ? self.origins[position] : position;
}

/* Whether a cell of the code area is new, or holds something else than it was loaded with. */
static BFX_INLINE int self_is_rewritten(size_t position) {
    const size_t cell = self_origin(position);
    return position && position < self.code_end && (!cell || self.text[cell - 1] != self.main.strip.cells[position]);
}

/* The `@` that the loader has added is none of the user's commands. */
static BFX_INLINE int self_is_added_end(size_t position) {
    const int is_last_loaded = self_origin(position) == self.loaded_code_end - 1;
    return is_last_loaded && self.flags & BFX_SELF_ADDED_END && self.main.strip.cells[position] == '@';
}

static inline int self_is_patchable(size_t position) {
    return self.patchable && self.patchable[self_origin(position)];
}

static inline void self_prepare_unit(self_frame *frame, const self_entry *entry) {
    frame->unit = entry->unit;
    frame->shift = entry->shift;
    frame->has_jumped = 0;
    *(bfx_byte *)&bfx_registers[SELF_LABEL_REGISTER] = entry->label;
}

/* The command as it is spelt without --underscore. */
static inline bfx_byte self_meaning_of(bfx_byte command) {
    const int is_swapped = self.flags & BFX_SELF_UNDERSCORE_INSERTS && (command == '_' || command == '\\');
    return is_swapped ? command ^ '_' ^ '\\' : command;
}

/* -1 if it is no digit. */
static inline int self_digit_of(bfx_byte command) {
    return command >= '0' && command <= '9' ? command - '0' : command >= 'A' && command <= 'F' ? command - 'A' + 10 : -1;
}

static inline bfx_byte self_read(bfx_byte old) { return (bfx_byte)bfx_get(self.at_end < 0 ? old : (uint64_t)self.at_end); }

static inline void self_trace(const char *cause, size_t cell) {
    if (self.report_switch) self.report_switch(cause, cell);
}

static inline int self_note_tier(int interprets) { return BFX_UNLIKELY(self.note_tier) && self.note_tier(interprets); }

enum { SELF_COMMAND = 1, SELF_STRUCTURE = 2 };
extern bfx_byte self_kinds[256];

/* messages.c */
/* Cell 0 has no line. */
bfx_place self_place_of(size_t cell);
BFX_NORETURN void self_fail(const char *cause);
void self_begin_error(void);
void self_say_place(size_t cell);

/* watches.c */
void self_watch(size_t first, size_t end);
void self_drop_blocks(void);
/* Whether a block has to leave this cell to the exact interpreter, as it is likely to change. */
int self_is_volatile(size_t position);
/* `kinds` are those of the old byte and of the new one. */
void self_note_write(size_t position, int kinds);
void self_note_shift(size_t position);
/* The cells around this one that are neither code nor watched, up to any length. It may not be one itself. */
self_range self_data_around(self_place place);
self_range self_unlocked_around(self_place place);

/* memory.c */
void self_classify_bytes(void);
void self_extend(self_area *area, uint64_t length);
/* For cells that may never be reached, and so must not use up the memory. Gives whether it has added them. */
int self_extend_ahead(self_area *area, uint64_t length);
void self_move(int64_t by);
void self_write(self_place place, bfx_byte value);
void self_set_lock(int is_locked);
void self_insert(void);
void self_remove(void);

/* brackets.c */
/* The position of a bracket's partner, or 0. */
size_t self_partner(size_t position);
/* Whether that depends on no cell of the data, or only on those between the two. */
int self_is_paired_nearby(size_t position);
/* The position of the last cell of the comment that starts here. */
size_t self_comment_end(size_t position);
int self_pairs_as_loaded(size_t position, size_t cell);

/* view.c */
/* Shows the memory to native code, and gives the pointer. */
bfx_byte *self_publish(void);
/* The same, when only the pointer has changed. */
bfx_byte *self_publish_pointer(void);
void self_absorb_place(self_place *place, const bfx_byte *address);
/* Takes back the positions that native code keeps. */
void self_absorb(bfx_byte *p);

/* units.c */
int self_is_intact(self_unit *unit, size_t position);
/* The native code for the next command from this position on. Its unit is NULL if there is none.
 * The answer lasts until the next call. Most callers want only the unit, and a copy is slow. */
const self_entry *self_entry_at(size_t position);
/* Runs native code, and gives whether that reached the end of its unit. */
int self_run_unit(self_entry entry);

/* calls.c */
/* The id of the function whose `{` is here. */
unsigned self_define(size_t position);
void self_emit(bfx_byte value);
/* Closes the innermost list, enters a frame for its function, and gives that function. */
const self_function *self_begin_call(void);
void self_end_call(void);
/* For native code at a `)`: calls an unchanged function, and says how much is left to do. */
enum self_progress { SELF_NOT_CALLED, SELF_LEFT_NATIVE_CODE, SELF_RETURNED, SELF_CALL_IS_DONE };
enum self_progress self_call_directly(bfx_byte *p);

/* blocks.c */
/* Runs from the frame's next command on, for as long as blocks can. Gives 0 if the next one can't start. */
int self_run_blocks(void);

/* interpreter.c */
/* Runs a command that has no partner. */
void self_execute(bfx_byte command);
void self_call(void);
/* Ends a call whose native code has left it to the interpreter. */
void self_interpret_rest(void);
BFX_NORETURN void self_run_program(void);

#endif
