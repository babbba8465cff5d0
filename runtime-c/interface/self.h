/* self-modifying/: Brainfuck++. A `cell` is the index of a command in the program as it was loaded. */
#ifndef BFX_INTERFACE_SELF_H
#define BFX_INTERFACE_SELF_H

#include "interface/base.h"

enum {
    BFX_SELF_UNDERSCORE_INSERTS = 1,
    BFX_SELF_UTF8 = 2,
    BFX_SELF_TESTS_LOCKS = 4,
    /* Without this, compiled code takes the storage to be cell 0 wherever bfx_first_is_plain. */
    BFX_SELF_HAS_MARKS = 8,
    /* The source has no `@`, so the loader has added one. */
    BFX_SELF_ADDED_END = 16
};

/* --trace-interpreter */
void bfx_trace_switches(void);

/* The view of the memory that compiled code works on, with bfx_low and bfx_high. That code may
 * change bfx_saved and bfx_storage. A plain cell is one that it may write without the runtime. */
extern bfx_byte *bfx_saved, *bfx_storage, *bfx_first_cell, bfx_storage_is_plain, bfx_first_is_plain;
/* Where cell 0 would be if all the code had moved as the running unit has, and the code's end. */
extern bfx_byte *bfx_code, *bfx_code_end;
/* The locks of the two single cells, and those of the pointer's area beside its cells. */
extern bfx_byte *bfx_storage_lock, *bfx_first_lock, *bfx_locks, *bfx_cells_of_locks;
/* Flag n is set while the function with id n is the one that the compiler expected, unchanged.
 * Flag 0 is set while more than the running call remembers a position in the pointer's area.
 * The flags after the one for patches are set when a guard's guess about an array has failed. */
enum { BFX_SELF_PATCHES_ARE_UNSAFE = 256, BFX_SELF_FLAG_COUNT = 512 };
extern bfx_byte bfx_self_flags[BFX_SELF_FLAG_COUNT];

void bfx_self_load(const bfx_byte *text, uint64_t length, uint64_t code_length,
                   uint64_t first_line, uint64_t flags, int64_t at_end);
void bfx_self_add_unit(uint64_t first, uint64_t end, uint64_t likely_id, uint64_t is_inner, bfx_unit *code);
/* The cells whose commands compiled code reads at run time, and may change by itself. */
void bfx_self_set_patchable(const void *cells, uint64_t count);
/* Three 32-bit words an entry, sorted: its cell, the number of its unit, and its label. */
void bfx_self_set_entries(const void *entries, uint64_t count);
bfx_byte *bfx_self_run(bfx_byte *p);
/* The pointer, if cells `low` to `high` from it can be made plain data; otherwise NULL. */
bfx_byte *bfx_self_widen(bfx_byte *p, int64_t low, int64_t high);
bfx_byte *bfx_self_step(bfx_byte *p, uint64_t cell, int64_t by);
bfx_byte *bfx_self_save(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_go_to_command(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_go_back(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_mark(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_mark_first(bfx_byte *p, uint64_t cell);
uint64_t bfx_self_define(uint64_t cell, uint64_t likely_id);
void bfx_self_open_list(uint64_t id);
void bfx_self_emit(uint64_t value, uint64_t cell);
BFX_NORETURN void bfx_self_divided_by_zero(bfx_site site);
/* These set bfx_leaving when compiled code must hand over to the interpreter. */
void bfx_self_store(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands);
void bfx_self_store_marked(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands);
void bfx_self_lock(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands);
bfx_byte *bfx_self_insert(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_remove(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_call(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_jump(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_expected_jump(bfx_byte *p, uint64_t cell, uint64_t target);
bfx_byte *bfx_self_hand_over(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_store_and_leave(bfx_byte *p, uint64_t value, uint64_t commands, uint64_t cell);
bfx_byte *bfx_self_give_up(bfx_byte *p, uint64_t flag, uint64_t cell);

#endif
