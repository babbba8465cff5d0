/* Finds the native code for a position, and judges whether it still matches the memory. */
#include "state.h"

/* Sorted by their first cell. */
static self_unit *units;
static size_t unit_count, units_size;

void bfx_self_add_unit(uint64_t first, uint64_t end, uint64_t is_function, uint64_t result_cell,
                       bfx_unit *code) {
    self_unit *unit;
    units = (self_unit *)bfx_reserve(units, &units_size, (unit_count + 1) * sizeof *units);
    unit = &units[unit_count++];
    unit->code = code;
    unit->first = unit->position = (size_t)first;
    unit->end = (size_t)end;
    unit->is_function = (int)is_function;
    unit->result_cell = (size_t)result_cell;
    unit->is_intact = 1;
    unit->epoch = self.epoch;
}

/* A function's body counts with its braces. */
static int matches_memory(const self_unit *unit, size_t position) {
    size_t cell = unit->first - (size_t)unit->is_function, end = unit->end + (size_t)unit->is_function;
    size_t comment_end = 0;
    position -= (size_t)unit->is_function;
    if (!position || position + (end - cell) > self.code_end) return 0;
    for (; cell < end; cell++, position++) {
        bfx_byte now = self.main.strip.cells[position], loaded = self.text[cell - 1];
        if (self_origin(position) != cell) return 0;
        if (position <= comment_end) continue;
        if (now != loaded && (self_kinds[now] | self_kinds[loaded])) return 0;
        if (self_kinds[now] & SELF_STRUCTURE && !self_pairs_as_loaded(position, cell)) return 0;
        if (now == '#') comment_end = self_comment_end(position);
    }
    return 1;
}

int self_is_intact(self_unit *unit, size_t position) {
    if (unit->epoch != self.epoch || unit->position != position) {
        unit->is_intact = matches_memory(unit, position);
        unit->epoch = self.epoch;
        unit->position = position;
    }
    return unit->is_intact;
}

self_unit *self_unit_at(size_t position, int is_function) {
    size_t cell = self_origin(position), low = 0, high = unit_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (units[middle].first < cell) low = middle + 1;
        else high = middle;
    }
    if (low == unit_count || units[low].first != cell || units[low].is_function != is_function) return NULL;
    return self_is_intact(&units[low], position) ? &units[low] : NULL;
}

int self_run_unit(self_unit *unit, size_t position) {
    self_frame *frame = self.frame;
    frame->unit = unit;
    frame->shift = position - unit->first;
    return self_end_unit(frame, unit->code(self_publish()));
}

int self_end_unit(self_frame *frame, bfx_byte *p) {
    frame->pointer.index = (size_t)(p - frame->pointer.area->strip.cells);
    /* Native code writes data without telling anyone. */
    self_data_is_paired = 0;
    if (bfx_leaving) return bfx_leaving = 0;
    if (frame->unit->result_cell) bfx_self_emit(bfx_register, frame->unit->result_cell);
    frame->next = frame->unit->end + frame->shift;
    return 1;
}
