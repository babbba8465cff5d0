/* SFUL's grid. A row is a set of segments: plain arrays, which double while they are dense.
 * All segments hang in one treap, and each row's latest one is cached as a window. */
#include "runtime.h"

#define SMALLEST_SEGMENT 8
#define COLUMN_END ((uint64_t)1 << 63)

typedef struct segment {
    struct segment *children[2];
    uint64_t row, first;
    size_t length;
    bfx_natural *cells;
    uint32_t priority;
} segment;

bfx_window bfx_windows[BFX_WINDOWS], bfx_current_window;
bfx_natural bfx_natural_register;

static segment *segments;

static uint32_t next_random(void) {
    static uint64_t state;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 32);
}

/* Which child leads to the place: 1 if it lies at or after the segment's start. */
static int side_of(const segment *s, uint64_t row, uint64_t column) {
    return row != s->row ? row > s->row : column >= s->first;
}

static uint64_t end_of(const segment *s) { return s->first + s->length; }

static void insert_segment(segment *added) {
    segment **link = &segments, **tails[2], *rest;
    while (*link && (*link)->priority > added->priority)
        link = &(*link)->children[side_of(*link, added->row, added->first)];
    rest = *link;
    *link = added;
    tails[0] = &added->children[0];
    tails[1] = &added->children[1];
    while (rest) {
        int side = side_of(rest, added->row, added->first);
        *tails[!side] = rest;
        tails[!side] = &rest->children[side];
        rest = rest->children[side];
    }
    *tails[0] = *tails[1] = NULL;
}

static void remove_segment(segment *removed) {
    segment **link = &segments, *low = removed->children[0], *high = removed->children[1];
    while (*link != removed) link = &(*link)->children[side_of(*link, removed->row, removed->first)];
    while (low && high) {
        if (low->priority > high->priority) {
            *link = low;
            link = &low->children[1];
            low = *link;
        } else {
            *link = high;
            link = &high->children[0];
            high = *link;
        }
    }
    *link = low ? low : high;
}

/* near[0] is the row's last segment that starts at or before the column, and near[1] its next. */
static void find_near(uint64_t column, segment *near[2]) {
    segment *s = segments;
    near[0] = near[1] = NULL;
    while (s) {
        int side = side_of(s, bfx_current_window.row, column);
        if (s->row == bfx_current_window.row) near[!side] = s;
        s = s->children[side];
    }
}

static bfx_natural *show(const segment *s, uint64_t column) {
    bfx_current_window.first = s->first;
    bfx_current_window.length = s->length;
    bfx_current_window.at.cells = s->cells;
    bfx_windows[s->row % BFX_WINDOWS] = bfx_current_window;
    return s->cells + (column - s->first);
}

static bfx_natural *find_cell(uint64_t column, segment *near[2]) {
    uint64_t index = column - bfx_current_window.first;
    if (index < bfx_current_window.length) return bfx_current_window.at.cells + index;
    find_near(column, near);
    return near[0] && column < end_of(near[0]) ? show(near[0], column) : NULL;
}

/* Sampling takes constant time, and keeps scattered writes from doubling a segment for ever. */
static int is_dense(const segment *s) {
    int samples, found = 0;
    if (s->length <= 64) return 1;
    for (samples = 0; samples < 256 && found < 4; samples++)
        found += s->cells[(size_t)((uint64_t)next_random() * s->length >> 32)] != 0;
    return found == 4;
}

/* Stretches a segment over the columns from `first` to `end`, and all segments that touch them. */
static void stretch(segment *s, uint64_t first, uint64_t end) {
    segment *near[2];
    size_t shift, length;
    remove_segment(s);
    find_near(first, near);
    if (near[0] && end_of(near[0]) >= first) first = near[0]->first;
    find_near(end, near);
    if (near[0] && end_of(near[0]) > end) end = end_of(near[0]);
    shift = (size_t)(s->first - first);
    length = (size_t)(end - first);
    s->cells = (bfx_natural *)bfx_resize(s->cells, s->length * 8, length * 8);
    if (shift) {
        memmove(s->cells + shift, s->cells, s->length * 8);
        memset(s->cells, 0, (shift < s->length ? shift : s->length) * 8);
    }
    s->first = first;
    s->length = length;
    for (find_near(end, near); near[0] && near[0]->first >= first; find_near(end, near)) {
        memcpy(s->cells + (near[0]->first - first), near[0]->cells, near[0]->length * 8);
        remove_segment(near[0]);
        bfx_release(near[0]->cells, near[0]->length * 8);
        bfx_release(near[0], sizeof(segment));
    }
    insert_segment(s);
}

/* How many cells a segment should gain to reach one that is `distance` away, or 0. */
static uint64_t growth(const segment *s, uint64_t distance) {
    uint64_t gain;
    if (distance > s->length + 32 || !is_dense(s)) return 0;
    gain = bfx_next_size(s->length * 8, (s->length + distance) * 8) / 8 - s->length;
    return gain + (0 - gain) % SMALLEST_SEGMENT;
}

/* Segments start and end at multiples of SMALLEST_SEGMENT, so a new one overlaps none. */
static segment *make_room(uint64_t column, segment *near[2]) {
    segment *below = near[0], *above = near[1], *added;
    uint64_t up = below ? growth(below, column + 1 - end_of(below)) : 0;
    uint64_t down = above ? growth(above, above->first - column) : 0;
    if (up && up >= down) {
        stretch(below, below->first, up < COLUMN_END - end_of(below) ? end_of(below) + up : COLUMN_END);
        return below;
    }
    if (down) {
        stretch(above, down < above->first ? above->first - down : 0, end_of(above));
        return above;
    }
    added = (segment *)bfx_allocate(sizeof(segment));
    added->row = bfx_current_window.row;
    added->first = column - column % SMALLEST_SEGMENT;
    added->length = SMALLEST_SEGMENT;
    added->cells = (bfx_natural *)bfx_allocate(SMALLEST_SEGMENT * 8);
    added->priority = next_random();
    insert_segment(added);
    return added;
}

void bfx_grid_evict(uint64_t row) {
    bfx_windows[row % BFX_WINDOWS].row = row;
    bfx_windows[row % BFX_WINDOWS].length = 0;
}

bfx_natural bfx_grid_read(uint64_t column) {
    segment *near[2];
    bfx_natural *cell = find_cell(column, near);
    return cell ? *cell : 0;
}

void bfx_grid_write(uint64_t column, bfx_natural value) {
    segment *near[2];
    bfx_natural *cell = find_cell(column, near);
    if (!cell && !value) return;
    if (!cell) cell = show(make_room(column, near), column);
    bfx_drop(*cell);
    *cell = value;
}

void bfx_set_register(bfx_natural value) {
    bfx_drop(bfx_natural_register);
    bfx_natural_register = value;
}

static void print_cells(const segment *s) {
    for (; s; s = s->children[1]) {
        size_t i;
        print_cells(s->children[0]);
        for (i = 0; i < s->length; i++) {
            if (!s->cells[i]) continue;
            bfx_put_text("[");
            bfx_put_natural(s->row);
            bfx_put_text(", ");
            bfx_put_natural(s->first + i);
            bfx_put_text("] = ");
            bfx_put_natural(s->cells[i]);
            bfx_put('\n');
        }
    }
}

void bfx_grid_print(uint64_t column) {
    bfx_put_text("row ");
    bfx_put_natural(bfx_current_window.row);
    bfx_put_text(", column ");
    bfx_put_natural(column);
    bfx_put('\n');
    print_cells(segments);
}

void bfx_off_the_grid(uint64_t is_row, uint64_t is_negative, bfx_site site) {
    bfx_begin_error(site);
    bfx_say(is_row ? "the row" : "the column");
    bfx_say(is_negative ? " would become negative" : " would pass 2^63 - 1");
    bfx_end_error();
}
