/* natives.c and natives-setup.c: BFPP's table of natives. */
#ifndef BFX_INTERFACE_SLOTS_H
#define BFX_INTERFACE_SLOTS_H

#include "interface/base.h"

/* Calls a native with the cells left of the pointer, and gives its result. */
typedef uint64_t (*bfx_entry_point)(bfx_byte *p);
typedef BFX_WIDE(bfx_entry_point) bfx_slot;
extern bfx_slot bfx_slots[256];
/* The machine is a second table, of what bfx_bind has put into each slot. Compiled code may call such a
 * function by itself, with the arguments in bfx_native_arguments. */
extern struct bfx_machine bfx_the_machine;
extern bfx_byte bfx_native_arguments[8];
typedef uint8_t bfx_bound_function(struct bfx_machine *machine, const uint8_t *arguments);
#define BFX_CALL_BOUND(entry, machine, arguments) \
    ((bfx_bound_function *)(bfx_action *)(entry))((struct bfx_machine *)(void *)(machine), arguments)
/* The current cell, while a native runs. */
extern bfx_byte *bfx_native_cell;

/* Both give the pointer, as the tape may move when a native first asks for cells. */
bfx_byte *bfx_set_up_natives(bfx_byte *p, bfx_site site);
bfx_byte *bfx_call_native(bfx_byte *p, bfx_site site);

#endif
