/* Watches the cells that decoded blocks depend on. Only the exact interpreter and the runtime may
 * write those, so all other code needs no test after a write.
 *
 * A write to one drops the blocks. Only those that run again are decoded again, and a cell that
 * has changed once is read anew each time from then on, so that it can change for free. */
#include "state.h"

/* With more stretches than this, two neighbours are watched as one. */
#define MOST_WATCHES 32
/* Beyond this many cells that change, the oldest is decoded like any other again. */
#define MOST_VOLATILE 16
/* Where there are locks, this many cells on each side of the pointer are searched for one. */
#define LOCK_RADIUS 64

static self_range watches[MOST_WATCHES + 1];
static size_t watch_count;
static size_t volatile_cells[MOST_VOLATILE], volatile_count;

static void join_with_next(size_t index) {
    if (watches[index + 1].end > watches[index].end) watches[index].end = watches[index + 1].end;
    for (watch_count--, index++; index < watch_count; index++) watches[index] = watches[index + 1];
}

void self_watch(size_t first, size_t end) {
    size_t index, nearest = 0;
    for (index = watch_count++; index && watches[index - 1].first > first; index--) watches[index] = watches[index - 1];
    watches[index].first = first;
    watches[index].end = end;
    if (index && watches[index - 1].end >= first) index--;
    while (index + 1 < watch_count && watches[index + 1].first <= watches[index].end) join_with_next(index);
    if (watch_count <= MOST_WATCHES) return;
    for (index = 1; index + 1 < watch_count; index++)
        if (watches[index + 1].first - watches[index].end < watches[nearest + 1].first - watches[nearest].end) nearest = index;
    join_with_next(nearest);
}

void self_drop_blocks(void) {
    watch_count = 0;
    self.blocks_are_stale = 1;
}

int self_is_volatile(size_t position) {
    size_t index;
    for (index = 0; index < volatile_count && index < MOST_VOLATILE; index++)
        if (volatile_cells[index] == position) return 1;
    return self_is_patchable(position);
}

void self_note_write(size_t position, int kinds) {
    size_t index = 0;
    while (index < watch_count && watches[index].end <= position) index++;
    if (index == watch_count || position < watches[index].first) return;
    if (!(kinds & SELF_STRUCTURE)) {
        if (self_is_volatile(position)) return;
        volatile_cells[volatile_count++ % MOST_VOLATILE] = position;
    }
    self_drop_blocks();
}

void self_note_shift(size_t position) {
    if (position < self.code_end || (watch_count && position < watches[watch_count - 1].end)) self_drop_blocks();
}

self_range self_data_around(self_place place) {
    self_range range = {0, SIZE_MAX};
    size_t index;
    if (place.area != &self.main) return range;
    range.first = self.code_end;
    for (index = 0; index < watch_count && watches[index].first <= place.index; index++)
        if (watches[index].end > range.first) range.first = watches[index].end;
    if (index < watch_count) range.end = watches[index].first;
    return range;
}

self_range self_unlocked_around(self_place place) {
    const bfx_byte *locks = place.area->locks;
    self_range range = self_data_around(place);
    size_t first = place.index + 1, end = place.index;
    if (!locks) return range;
    while (first > range.first && first + LOCK_RADIUS > place.index && !locks[first - 1]) first--;
    while (end < place.area->length && end < place.index + LOCK_RADIUS && !locks[end]) end++;
    if (first > range.first) range.first = first;
    if (end < place.area->length && end < range.end) range.end = end;
    return range;
}
