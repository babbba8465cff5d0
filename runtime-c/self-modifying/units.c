/* Finds the native code for a position, and judges whether it still matches the memory. */
#include "state.h"

#define REMEMBERED_ENTRIES 256

static self_unit *units;
static size_t unit_count, units_size;

/* The compiler's table. */
static const struct loaded_entry {
    uint32_t cell, unit, label;
} *loaded_entries;
static size_t loaded_entry_count;

/* The latest answers of self_entry_at, as the same few positions come up again and again. */
static struct remembered_entry {
    size_t position;
    uint64_t epoch;
    self_entry entry;
} remembered_entries[REMEMBERED_ENTRIES];

void bfx_self_add_unit(uint64_t first, uint64_t end, uint64_t likely_id, uint64_t is_inner, bfx_unit *code) {
    self_unit *unit;
    units = (self_unit *)bfx_reserve(units, &units_size, (unit_count + 1) * sizeof *units);
    unit = &units[unit_count++];
    unit->code = code;
    unit->first = unit->position = (size_t)first;
    unit->end = (size_t)end;
    unit->likely_id = (size_t)likely_id;
    unit->is_inner = (int)is_inner;
    unit->is_intact = 1;
    unit->epoch = self.epoch;
}

void bfx_self_set_entries(const void *entries, uint64_t count) {
    loaded_entries = (const struct loaded_entry *)entries;
    for (; loaded_entry_count < count; loaded_entry_count++) units[loaded_entries[loaded_entry_count].unit].entry_count++;
}

void bfx_self_set_patchable(const void *cells, uint64_t count) {
    self.patchable = (bfx_byte *)bfx_allocate(self.loaded_code_end);
    while (count--) self.patchable[((const uint32_t *)cells)[count]] = 1;
}

/* Native code reads a patchable cell when it comes to it, but counts on its being no bracket. */
static int differs_from_loaded(size_t position, size_t cell) {
    const bfx_byte now = self.main.strip.cells[position], loaded = self.text[cell - 1];
    const int kinds = self_kinds[now] | self_kinds[loaded];
    return now != loaded && kinds && (kinds & SELF_STRUCTURE || !self_is_patchable(position));
}

/* A function's body counts with its braces. */
static int matches_memory(self_unit *unit, size_t position) {
    const size_t braces = unit->likely_id != 0, end = unit->end + braces;
    size_t cell = unit->first - braces, comment_end = 0;
    position -= braces;
    if (position - 1 >= self.code_end || position + (end - cell) > self.code_end) return 0;
    if (unit->changed_cell && differs_from_loaded(position + (unit->changed_cell - cell), unit->changed_cell)) return 0;
    for (; cell < end; cell++, position++) {
        const bfx_byte now = self.main.strip.cells[position];
        if (self_origin(position) != cell) return 0;
        if (position <= comment_end) continue;
        if (differs_from_loaded(position, cell)) {
            unit->changed_cell = cell;
            return 0;
        }
        if (self_kinds[now] & SELF_STRUCTURE && !self_pairs_as_loaded(position, cell)) return 0;
        if (now == '#') comment_end = self_comment_end(position);
    }
    return 1;
}

static int may_have_changed(const self_unit *unit) {
    uint64_t epoch = unit->epoch;
    if (self.epoch - epoch > SELF_LOGGED_CHANGES) return 1;
    while (epoch < self.epoch) {
        const size_t cell = self.changed_cells[++epoch % SELF_LOGGED_CHANGES];
        if (!cell || (cell >= unit->first && cell < unit->end)) return 1;
    }
    return 0;
}

int self_is_intact(self_unit *unit, size_t position) {
    if (unit->position != position || may_have_changed(unit)) unit->is_intact = matches_memory(unit, position);
    unit->epoch = self.epoch;
    unit->position = position;
    return unit->is_intact;
}

static self_entry entry_exactly_at(size_t position) {
    const size_t cell = self_origin(position);
    size_t low = 0, high = loaded_entry_count;
    self_entry entry = {NULL, 0, 0};
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (loaded_entries[middle].cell < cell) low = middle + 1;
        else high = middle;
    }
    if (low == loaded_entry_count || loaded_entries[low].cell != cell) return entry;
    entry.unit = &units[loaded_entries[low].unit];
    entry.shift = position - cell;
    entry.label = (bfx_byte)loaded_entries[low].label;
    if (!self_is_intact(entry.unit, entry.unit->first + entry.shift)) entry.unit = NULL;
    return entry;
}

const self_entry *self_entry_at(size_t position) {
    struct remembered_entry *known = &remembered_entries[position % REMEMBERED_ENTRIES];
    if (known->position != position || known->epoch != self.epoch) {
        known->position = position;
        known->epoch = self.epoch;
        known->entry = entry_exactly_at(position);
        if (known->entry.unit || !position) return &known->entry;
        while (position < self.code_end && !self_kinds[self.main.strip.cells[position]] && !self_is_patchable(position))
            position++;
        if (position > known->position) known->entry = entry_exactly_at(position);
    }
    return &known->entry;
}

int self_run_unit(self_entry entry) {
    self_frame *frame = self.frame;
    const int was_interpreting = self_note_tier(0);
    self_prepare_unit(frame, &entry);
    self_absorb(entry.unit->code(self_publish()));
    self_note_tier(was_interpreting);
    if (bfx_leaving) return bfx_leaving = 0;
    frame->next = frame->unit->end + frame->shift;
    return 1;
}
