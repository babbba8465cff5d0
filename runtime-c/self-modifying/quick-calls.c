/* Calls from native code to native code, whose list only moves and emits.
 *
 * Their cost is in their stores, so a frame stays set up from one call to the next, and the
 * caller's state is written down only if a detour needs it. */
#include "state.h"

typedef struct {
    bfx_byte cells[SELF_FIRST_CELLS];
} first_cells;

void self_detour(void) {
    self_frame *frame;
    for (frame = self.frame; frame->quick.pointer; frame = frame->caller) {
        self_frame *caller = frame->caller;
        caller->pointer.index = (size_t)(frame->quick.pointer - caller->pointer.area->strip.cells);
        caller->next = frame->quick.cell + caller->shift + 1;
        frame->quick.pointer = NULL;
    }
    self.detours++;
}

static BFX_NOINLINE bfx_byte *prepare_and_call(bfx_byte *p, uint64_t cell, uint64_t id, uint64_t list) {
    self_frame *caller = self.frame, *frame = caller->callee;
    const self_function *function = &self.functions[id];
    unsigned count = (unsigned)(list & 255);
    if (frame && function->epoch == self.epoch && function->unit &&
        (frame->quick.id != id || frame->quick.detours != self.detours)) {
        frame->quick.id = id;
        frame->quick.detours = self.detours;
        frame->quick.low = bfx_low;
        frame->quick.high = bfx_high;
        frame->storage = caller->storage;
        frame->collected = 0;
        frame->unit = function->unit;
        frame->shift = function->position + 1 - function->unit->first;
        return bfx_self_call_with(p, cell, id, list);
    }
    bfx_self_open_call(id);
    while (count--) self_emit((bfx_byte)(list >>= 8));
    return bfx_self_call(p, cell);
}

/* The epoch before the call is not at hand, so the caller's code is checked in any case. */
static BFX_NOINLINE bfx_byte *end_with_detour(bfx_byte *callee_pointer) {
    self_frame *frame = self.frame;
    self_detour();
    if (!self_end_unit(frame, callee_pointer)) self_interpret();
    self_end_call(frame);
    return self_resume(frame->quick.cell, 0);
}

static BFX_NOINLINE bfx_byte *end_with_list(self_frame *frame) {
    if (frame->unit->result_cell) bfx_self_emit(bfx_register, frame->unit->result_cell);
    self_take_results(frame, frame->quick.pointer);
    self.frame = frame->caller;
    return frame->quick.pointer;
}

static void store_eight(bfx_byte *cells, uint64_t bytes) {
#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    __builtin_memcpy(cells, &bytes, 8);
#else
    for (; bytes; bytes >>= 8) *cells++ = (bfx_byte)bytes;
#endif
}

/* Without a detour, the caller's window is as it was, and the callee stayed in its first cells. */
bfx_byte *bfx_self_call_with(bfx_byte *p, uint64_t cell, uint64_t id, uint64_t list) {
    static const first_cells zeros = {{0}};
    self_frame *frame = self.frame->callee;
    bfx_byte *cells;
    char here;
    if (BFX_UNLIKELY(!frame) || BFX_UNLIKELY(frame->quick.id != id) ||
        BFX_UNLIKELY(frame->quick.detours != self.detours) ||
        BFX_UNLIKELY(BFX_STACK_POINTER(here) < bfx_stack_limit))
        return prepare_and_call(p, cell, id, list);
    cells = frame->submemory.strip.cells;
    frame->quick.pointer = p;
    frame->quick.cell = (size_t)cell;
    self.frame = frame;
    bfx_low = BFX_ADDRESS(cells);
    bfx_high = BFX_ADDRESS(cells + SELF_FIRST_CELLS);
    *(first_cells *)cells = zeros;
    store_eight(cells, list);
    cells = frame->unit->code(cells);
    if (BFX_UNLIKELY(frame->quick.detours != self.detours) || BFX_UNLIKELY(frame->open_calls) ||
        BFX_UNLIKELY(BFX_ADDRESS(p) < frame->quick.low) ||
        BFX_UNLIKELY(BFX_ADDRESS(p) + frame->collected + 1 >= frame->quick.high))
        return end_with_detour(cells);
    bfx_low = frame->quick.low;
    bfx_high = frame->quick.high;
    if (BFX_UNLIKELY(frame->collected) || BFX_UNLIKELY(!frame->unit->result_cell)) return end_with_list(frame);
    self.frame = frame->caller;
    p[1] = bfx_register;
    p[0] = 1;
    return p;
}
