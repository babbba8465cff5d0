/* Keeps the grid's segments in order, and joins those that grow into each other. */
#include "grid.h"

size_t bfx_segment_count;

static bfx_segment *segments;
static uint64_t random_state;

static uint32_t next_random(void) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(random_state >> 32);
}

/* Which child leads to the place: 1 if it lies at or after the segment's start. */
static int side_of(const bfx_segment *s, uint64_t row, uint64_t column) {
    return row != s->row ? row > s->row : column >= s->first;
}

static void insert_segment(bfx_segment *added) {
    bfx_segment **link = &segments, **tails[2], *rest;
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
    bfx_segment_count++;
}

static void remove_segment(bfx_segment *removed) {
    bfx_segment **link = &segments, *low = removed->children[0], *high = removed->children[1];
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
    bfx_segment_count--;
}

void bfx_find_segments(uint64_t row, uint64_t column, bfx_segment *near[2]) {
    bfx_segment *s = segments;
    near[0] = near[1] = NULL;
    while (s) {
        int side = side_of(s, row, column);
        if (s->row == row) near[!side] = s;
        s = s->children[side];
    }
}

bfx_segment *bfx_add_segment(uint64_t row, uint64_t first, size_t length) {
    bfx_segment *added = (bfx_segment *)bfx_allocate(sizeof *added);
    added->row = row;
    added->first = first;
    added->length = length;
    added->cells = (bfx_natural *)bfx_allocate(length * 8);
    added->priority = next_random();
    insert_segment(added);
    return added;
}

void bfx_stretch_segment(bfx_segment *s, uint64_t first, uint64_t end) {
    bfx_segment *near[2];
    size_t shift, length;
    remove_segment(s);
    bfx_find_segments(s->row, first, near);
    if (near[0] && end_of(near[0]) >= first) first = near[0]->first;
    bfx_find_segments(s->row, end, near);
    if (near[0] && end_of(near[0]) > end) end = end_of(near[0]);
    shift = (size_t)(s->first - first);
    length = (size_t)(end - first);
#if defined(BFX_STOPS)
    /* If the memory runs out here, the state that -g shows must have the segment. */
    insert_segment(s);
    s->cells = (bfx_natural *)bfx_resize(s->cells, s->length * 8, length * 8);
    remove_segment(s);
#else
    s->cells = (bfx_natural *)bfx_resize(s->cells, s->length * 8, length * 8);
#endif
    if (shift) {
        memmove(s->cells + shift, s->cells, s->length * 8);
        memset(s->cells, 0, (shift < s->length ? shift : s->length) * 8);
    }
    s->first = first;
    s->length = length;
    /* Yet another segment may start just where this one now ends, and stays as it is. */
    for (;;) {
        bfx_find_segments(s->row, end - 1, near);
        if (!near[0] || near[0]->first < first) break;
        memcpy(s->cells + (near[0]->first - first), near[0]->cells, near[0]->length * 8);
        remove_segment(near[0]);
        bfx_release(near[0]->cells, near[0]->length * 8);
        bfx_release(near[0], sizeof *s);
    }
    insert_segment(s);
}

/* Sampling takes constant time, and keeps scattered writes from doubling a segment for ever. */
int bfx_is_dense(const bfx_segment *s) {
    int samples, found = 0;
    if (s->length <= 64) return 1;
    for (samples = 0; samples < 256 && found < 4; samples++)
        found += s->cells[(size_t)((uint64_t)next_random() * s->length >> 32)] != 0;
    return found == 4;
}

static void visit_in_order(const bfx_segment *s, void (*visit)(const bfx_segment *s)) {
    for (; s; s = s->children[1]) {
        visit_in_order(s->children[0], visit);
        visit(s);
    }
}

void bfx_for_each_segment(void (*visit)(const bfx_segment *s)) { visit_in_order(segments, visit); }
