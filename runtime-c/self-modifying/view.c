/* What native code sees of Brainfuck++'s memory. It is published anew after each call for help. */
#include "state.h"

bfx_byte *bfx_saved, *bfx_storage, *bfx_first_cell, bfx_storage_is_plain, bfx_first_is_plain;
bfx_byte *bfx_code, *bfx_code_end;
bfx_byte *bfx_storage_lock, *bfx_first_lock, *bfx_locks, *bfx_cells_of_locks;

/* Code that tests no locks has to stay out of an area that has some. */
static int suits_native_code(const self_area *area) { return !area->locks || self.flags & BFX_SELF_TESTS_LOCKS; }

/* If the pointer is not on plain data, the edges are such that every test of either fails. */
bfx_byte *self_publish_pointer(void) {
    const self_frame *frame = self.frame;
    const self_area *area = frame->pointer.area;
    const self_range data = self_data_around(frame->pointer);
    const int is_on_data = frame->pointer.index >= data.first && suits_native_code(area);
    self.views++;
    bfx_low = is_on_data ? BFX_ADDRESS(area->strip.cells + data.first) : INT64_MAX;
    bfx_high = is_on_data ? BFX_ADDRESS(area->strip.cells + (data.end < area->length ? data.end : area->length)) : INT64_MIN;
    bfx_locks = area->locks;
    bfx_cells_of_locks = area->strip.cells;
    bfx_self_flags[0] = area == &self.main && (frame->caller || self.has_function_in_data);
    return self_address(frame->pointer);
}

bfx_byte *self_publish(void) {
    const self_frame *frame = self.frame;
    bfx_saved = self_address(frame->saved);
    bfx_storage = self_address(frame->storage);
    bfx_storage_is_plain = (!frame->storage.index || self_data_around(frame->storage).first <= frame->storage.index) &&
                           suits_native_code(frame->storage.area);
    if (frame->storage.area->locks) bfx_storage_lock = frame->storage.area->locks + frame->storage.index;
    bfx_first_cell = self.main.strip.cells;
    bfx_first_is_plain = suits_native_code(&self.main) && (self.flags & BFX_SELF_HAS_MARKS || bfx_storage == bfx_first_cell);
    bfx_first_lock = self.main.locks;
    bfx_code = (bfx_byte *)((uintptr_t)bfx_first_cell + frame->shift);
    bfx_code_end = bfx_first_cell + self.code_end;
    return self_publish_pointer();
}

/* Native code puts a position only into the main memory or into the call's own. */
void self_absorb_place(self_place *place, const bfx_byte *address) {
    self_area *own = &self.frame->submemory;
    if (address == self_address(*place)) return;
    place->area = (uintptr_t)address - (uintptr_t)own->strip.cells < own->length ? own : &self.main;
    place->index = (size_t)(address - place->area->strip.cells);
}

void self_absorb(bfx_byte *p) {
    self_frame *frame = self.frame;
    frame->pointer.index = (size_t)(p - frame->pointer.area->strip.cells);
    self_absorb_place(&frame->saved, bfx_saved);
    self_absorb_place(&frame->storage, bfx_storage);
    /* Native code writes data without telling anyone. */
    self.data_is_paired = 0;
}

bfx_byte *bfx_self_widen(bfx_byte *p, int64_t low, int64_t high) {
    self_place *pointer = &self.frame->pointer;
    self_range data;
    int64_t index;
    self_absorb(p);
    data = self_data_around(*pointer);
    index = (int64_t)pointer->index;
    if (index < (int64_t)data.first || index + low < (int64_t)data.first || (uint64_t)(index + high) >= data.end) return NULL;
    if (!suits_native_code(pointer->area) || !self_extend_ahead(pointer->area, (uint64_t)(index + high + 1))) return NULL;
    return self_publish();
}
