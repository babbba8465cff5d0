/* The state of a Brainfuck++ run, which compiled code and the interpreter both work on.
 *
 * A `position` is an index into the main memory as it is now. A `cell` is the index that a
 * command had when the program was loaded. */
#ifndef BFX_SELF_STATE_H
#define BFX_SELF_STATE_H

#include "runtime.h"

/* The length that a submemory starts with. */
#define SELF_FIRST_CELLS 32

/* The main memory or a call's submemory. Every cell from `length` on is zero and unlocked. */
typedef struct {
    bfx_strip strip;
    size_t length;
    /* A flag for each cell of the strip. NULL until the first lock. */
    bfx_byte *locks;
} self_area;

typedef struct {
    self_area *area;
    size_t index;
} self_place;

/* A stretch of the source that has native code: a top-level loop, what lies between two of them,
 * or the body of a function. It covers the cells from `first` to before `end`. */
typedef struct {
    bfx_unit *code;
    size_t first, end;
    int is_function;
    /* A `^` that ends the function, whose value the code leaves in bfx_register, or 0. */
    size_t result_cell;
    /* The last verdict on it, and the epoch and position that it holds for. */
    int is_intact;
    uint64_t epoch;
    size_t position;
} self_unit;

typedef struct self_frame {
    struct self_frame *caller, *callee;
    self_area submemory;
    /* While native code runs, the pointer's index is in its variable, and `next` is stale. */
    self_place pointer, saved, storage;
    size_t next;
    /* The unit that is running, if any, and its position minus its first cell. */
    self_unit *unit;
    size_t shift;
    /* For quick calls. The frame is ready for this id, and knows the caller's window, until the
     * next detour. While `pointer` is set, it and `cell` stand for the caller's own fields. */
    struct {
        uint64_t id, detours;
        int64_t low, high;
        bfx_byte *pointer;
        size_t cell;
    } quick;
    /* How many `(` wait for their `)`, and how many values the innermost list has. */
    size_t open_calls;
    unsigned collected;
} self_frame;

typedef struct {
    size_t position;
    /* The unit that its body was found to be, in which epoch. Epochs count from 1. */
    self_unit *unit;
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
    uint64_t frames_left;
    /* Counts the times that the window, the storage mark or the code may have changed. */
    uint64_t detours;
    /* Counts the changes that can make native code wrong. */
    uint64_t epoch;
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
} self_state;

extern self_state self;

static inline bfx_byte *self_address(self_place place) { return place.area->strip.cells + place.index; }

static inline int self_is_locked(self_place place) {
    return place.area->locks && place.area->locks[place.index];
}

static inline int self_is_code(self_place place) {
    return place.area == &self.main && place.index - 1 < self.code_end - 1;
}

static inline size_t self_origin(size_t position) {
    if (position >= self.code_end) return 0;
    return self.origins ? self.origins[position] : position;
}

/* memory.c */
void self_extend(self_area *area, uint64_t length);
void self_move(int64_t by);
void self_write(self_place place, bfx_byte value);
void self_set_lock(int is_locked);
void self_insert(void);
void self_remove(void);
/* Sets bfx_low and bfx_high to unlocked data around the pointer, and gives the pointer. If that is
 * on other cells, they are set so that every test of either fails. */
bfx_byte *self_publish(void);

/* brackets.c */
enum { SELF_COMMAND = 1, SELF_STRUCTURE = 2 };
extern bfx_byte self_kinds[256];
extern int self_code_is_paired, self_data_is_paired;
void self_classify_bytes(void);
/* The position of a bracket's partner, or 0. */
size_t self_partner(size_t position);
/* The position of the last cell of the comment that starts here. */
size_t self_comment_end(size_t position);
int self_pairs_as_loaded(size_t position, size_t cell);

/* units.c */
self_unit *self_unit_at(size_t position, int is_function);
int self_is_intact(self_unit *unit, size_t position);
/* Runs native code, and gives whether that reached the end of the unit. */
int self_run_unit(self_unit *unit, size_t position);
int self_end_unit(self_frame *frame, bfx_byte *p);

/* native.c */
/* Takes the pointer from native code, which is at a command of this many cells. */
self_frame *self_take_over(bfx_byte *p, uint64_t cell, uint64_t length);
/* Gives it back after a call that began in this epoch. */
bfx_byte *self_resume(uint64_t cell, uint64_t epoch);

/* calls.c */
/* The id of the function whose `{` is here. */
unsigned self_define(size_t position);
void self_emit(bfx_byte value);
void self_call(void);
void self_end_call(self_frame *frame);
/* Moves the count and the results to cells that are known to be plain. */
void self_take_results(self_frame *frame, bfx_byte *to);

/* quick-calls.c */
/* Comes before anything that a quick call would not expect, and brings its caller up to date. */
void self_detour(void);

/* interpreter.c */
/* Runs a command that neither jumps nor calls. */
void self_execute(bfx_byte command);
/* Runs the current frame until its call ends. */
void self_interpret(void);

/* messages.c */
BFX_NORETURN void self_fail(const char *cause);
void self_begin_error(void);
void self_trace(const char *cause, size_t cell);

#endif
