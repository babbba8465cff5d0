/* Runs a loop that carries a count along a tape of bytes, with all its trips at once if it can. */
#include "runtime.h"

#define MOST_LEGS 24

enum { LEG_TURN, LEG_ADD, LEG_SCAN };
typedef struct {
    int32_t kind, at, amount;
} leg;

/* Positions count from cell 0, as the tape may move. */
static int64_t reached(int64_t pointer) {
#if !defined(BFX_PAGED)
    const int64_t address = BFX_ADDRESS(bfx_origin) + pointer;
    if (address < bfx_covered_low || address >= bfx_covered_high) bfx_tape_cover(address);
#endif
    return pointer;
}

static int64_t scanned(int64_t pointer, const leg *scan) {
    const bfx_byte *cells = bfx_origin + scan->at;
    const int64_t step = scan->amount;
    for (; cells[pointer]; pointer += step) BFX_BURN(1);
    return reached(pointer);
}

static int64_t make_one_trip(int64_t pointer, const leg *next) {
    BFX_BURN(1);
    for (; next->kind != LEG_TURN; next++) {
        if (next->kind == LEG_SCAN) pointer = scanned(pointer, next);
        else bfx_origin[pointer + next->at] += (bfx_byte)next->amount;
    }
    return reached(pointer + next->amount);
}

static int is_tested_by_scan(int64_t cell, int64_t first, int64_t last, int32_t step) {
    const uint64_t distance = (uint64_t)(step > 0 ? cell - first : first - cell);
    if (distance > (uint64_t)(step > 0 ? last - first : first - last)) return 0;
    return distance >> 32 || (uint32_t)distance % (uint32_t)(step > 0 ? step : -step) == 0;
}

/* Follows a trip without changing a cell. If every trip is sure to be the same, it makes all. */
static int make_all_trips(const int64_t start, const leg *legs, size_t count) {
    const int64_t counter = start + legs[count].at;
    int64_t firsts[MOST_LEGS], lasts[MOST_LEGS], pointer = start;
    bfx_byte change = 0, trips;
    size_t i, j;
    for (i = 0; i < count; i++) {
        firsts[i] = pointer + legs[i].at;
        if (legs[i].kind == LEG_SCAN) pointer = scanned(pointer, &legs[i]);
        else if (firsts[i] == counter) change += (bfx_byte)legs[i].amount;
        lasts[i] = pointer + legs[i].at;
    }
    if (pointer + legs[count].amount != start || change != 255) return 0;
    for (i = 0; i < count; i++)
        for (j = 0; legs[i].kind == LEG_ADD && j < count; j++)
            if (legs[j].kind == LEG_SCAN && is_tested_by_scan(firsts[i], firsts[j], lasts[j], legs[j].amount)) return 0;
    trips = bfx_origin[counter];
    for (i = 0; i < count; i++)
        if (legs[i].kind == LEG_ADD) bfx_origin[firsts[i]] += (bfx_byte)(trips * legs[i].amount);
    return 1;
}

bfx_byte *bfx_round_trips(bfx_byte *p, const void *table) {
    const leg *legs = (const leg *)table;
    int64_t pointer = p - bfx_origin;
    size_t count = 0;
    while (legs[count].kind != LEG_TURN) count++;
    if (p[legs[count].at] == 1 || !make_all_trips(pointer, legs, count))
        while (bfx_origin[pointer + legs[count].at]) pointer = make_one_trip(pointer, legs);
    return bfx_origin + pointer;
}
