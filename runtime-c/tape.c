/* The tape of Brainfuck and BFPP. It grows in both directions, a granule at a time.
 *
 * With BFX_PAGED it is reserved between two guard regions and grows from the fault handler, so
 * compiled code tests nothing. Otherwise it lives on the heap, and moves when it grows. */
#include "runtime.h"

/* A multiple of every page size. */
#define GRANULE ((int64_t)1 << 16)

int64_t bfx_covered_low, bfx_covered_high;
bfx_byte *bfx_origin;

/* Offsets from the origin: the part in use, and the part that there is room for. */
static int64_t used_first, used_end, room_first, room_end;
/* What lies beyond the room on each side: a guard region, or zeros for offsets to reach into. */
static int64_t tape_margin;
static int64_t tape_size;

static int64_t round_down(int64_t offset) { return offset - (offset & (GRANULE - 1)); }
static int64_t round_up(int64_t offset) { return round_down(offset + GRANULE - 1); }

/* The two spare granules let a skipped loop touch cells just beyond those that the program has. */
static int64_t most_in_use(void) { return round_up((int64_t)bfx_memory_limit) + 2 * GRANULE; }

static void publish_edges(void) {
    bfx_low = BFX_ADDRESS(bfx_origin);
    bfx_high = bfx_low + tape_size;
    bfx_covered_low = bfx_low + used_first;
    bfx_covered_high = bfx_low + used_end;
}

static int fits_size_t(int64_t size) { return (uint64_t)size <= SIZE_MAX / 2; }

#if defined(BFX_PAGED)

static void back(int64_t first, int64_t end) {
    if (first < room_first || end > room_end) bfx_out_of_memory(BFX_BY_SYSTEM);
    if (!bfx_system_commit(bfx_origin + first, (size_t)(used_first - first)) ||
        !bfx_system_commit(bfx_origin + used_end, (size_t)(end - used_end)))
        bfx_out_of_memory(BFX_BY_SYSTEM);
}

static int mend_fault(void *address) {
    int64_t offset = BFX_ADDRESS(address) - BFX_ADDRESS(bfx_origin);
    if (offset < room_first - tape_margin || offset >= room_end + tape_margin) return 0;
    bfx_tape_cover(BFX_ADDRESS(address));
    return 1;
}

/* Natives keep as much address space as the tape takes. */
static int has_room_for(int64_t size) {
#if defined(BFX_SHARES_STDIO)
    void *both = fits_size_t(size) ? bfx_system_reserve(2 * (size_t)size) : NULL;
    if (!both) return 0;
    bfx_system_unreserve(both, 2 * (size_t)size);
#endif
    return fits_size_t(size);
}

/* Under an address-space limit, the tape settles for less room. */
static void make_tape(int64_t reach, int64_t jump) {
    int64_t side;
    tape_margin = round_up(reach + jump + 64);
    for (side = most_in_use(); side >= GRANULE; side = round_down(side - side / 8 - 1)) {
        int64_t left = tape_size ? GRANULE : side;
        int64_t size = left + side + 2 * tape_margin;
        bfx_byte *block = has_room_for(size) ? (bfx_byte *)bfx_system_reserve((size_t)size) : NULL;
        if (!block) continue;
        bfx_origin = block + tape_margin + left;
        room_first = -left;
        room_end = side;
        bfx_system_watch(mend_fault);
        return;
    }
    bfx_out_of_memory(BFX_BY_SYSTEM);
}

void bfx_tape_pin(void) {}

static int64_t written_margin(void) { return 0; }

#else

static int tape_is_pinned;

static int move_tape(int64_t first, int64_t end) {
    int64_t size = end - first + 2 * tape_margin;
    bfx_byte *block = fits_size_t(size) ? (bfx_byte *)bfx_system_allocate((size_t)size) : NULL;
    bfx_byte *origin;
    if (!block) return 0;
    origin = block + (tape_margin - first);
    if (bfx_origin) {
        int64_t from = used_first - tape_margin;
        memcpy(origin + from, bfx_origin + from, (size_t)(used_end + tape_margin - from));
        bfx_system_release(bfx_origin + (room_first - tape_margin),
                           (size_t)(room_end - room_first + 2 * tape_margin));
    }
    bfx_origin = origin;
    room_first = first;
    room_end = end;
    return 1;
}

static void back(int64_t first, int64_t end) {
    int64_t spare = end - first;
    if (first >= room_first && end <= room_end) return;
    if (tape_is_pinned) bfx_out_of_memory(room_end < most_in_use() ? BFX_BY_SYSTEM : BFX_BY_LIMIT);
    if (spare > most_in_use() - (end - first)) spare = most_in_use() - (end - first);
    while (!move_tape(first < room_first ? first - spare : room_first,
                      end > room_end ? end + spare : room_end)) {
        if (!spare) bfx_out_of_memory(BFX_BY_SYSTEM);
        spare = round_down(spare / 2);
    }
}

/* A scan starts within reach, and ends one step past the cells that are within reach. */
static void make_tape(int64_t reach, int64_t jump) {
    (void)jump;
    tape_margin = round_up(2 * reach + 64);
}

/* Untouched memory costs nothing. Where even so there is too little, natives keep half of it. */
void bfx_tape_pin(void) {
    int64_t end = tape_size < most_in_use() ? round_up(tape_size) : most_in_use();
    int halved = 0;
    if (tape_is_pinned) return;
    for (; end > room_end && !move_tape(room_first, end); end = round_down(end / 2)) halved = 1;
    if (halved && room_end / 2 >= used_end) move_tape(room_first, round_down(room_end / 2));
    tape_is_pinned = 1;
    publish_edges();
}

static int64_t written_margin(void) { return tape_margin; }

#endif

bfx_byte *bfx_tape_cover(int64_t address) {
    int64_t offset = address - BFX_ADDRESS(bfx_origin);
    int64_t first = offset < used_first ? round_down(offset) : used_first;
    int64_t end = offset >= used_end ? round_up(offset + 1) : used_end;
    if (end - first > most_in_use()) bfx_out_of_memory(BFX_BY_LIMIT);
    back(first, end);
    used_first = first;
    used_end = end;
    publish_edges();
    return bfx_origin + offset;
}

bfx_byte *bfx_tape_open(uint64_t reach, uint64_t jump, uint64_t size) {
    tape_size = (int64_t)size;
    make_tape((int64_t)reach, (int64_t)jump);
    back(-GRANULE, GRANULE);
    used_first = -GRANULE;
    used_end = GRANULE;
    publish_edges();
    return bfx_origin;
}

void bfx_tape_extent(int64_t *first, int64_t *end) {
    *first = used_first - written_margin();
    *end = used_end + written_margin();
}

bfx_byte *bfx_tape_reset(bfx_byte *p, uint64_t clears) {
    (void)p;
    BFX_BURN(clears ? used_end / 16 : 0);
    if (clears) memset(bfx_origin, 0, (size_t)(used_end + written_margin()));
    return bfx_origin;
}

bfx_byte *bfx_tape_dump(bfx_byte *p) {
    bfx_put_text("[dp=");
    bfx_put_decimal((uint64_t)(p - bfx_origin), 1);
    bfx_put_text("] ");
    bfx_put_decimal(*p, 1);
    bfx_put('\n');
    return p;
}

void bfx_off_the_tape(uint64_t from, int64_t by, bfx_site site) {
    bfx_noted_index = (int64_t)from;
    bfx_begin_error(site);
    bfx_say(by < 0 ? "the pointer moved left of cell 0" : "the pointer moved past the last cell of the tape");
    bfx_say_and_number(": it was on cell ", from);
    bfx_say_and_number(", and moved by ", (uint64_t)(by < 0 ? -by : by));
    bfx_end_error();
}

void bfx_overflow(uint64_t limit, bfx_site site) {
    bfx_begin_error(site);
    bfx_say_and_number(limit ? "overflow: `+` would take the cell above " : "overflow: `-` would take the cell below ", limit);
    bfx_end_error();
}
