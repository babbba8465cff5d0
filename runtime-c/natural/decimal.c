/* Prints a big number by halves: a division by a power of ten splits its digits. */
#include "natural.h"

/* The digits that one division by a limb yields, and the most such groups in a piece. */
#if LIMB_BITS == 64
#define GROUP_DIGITS 19
#define GROUP_BASE UINT64_C(10000000000000000000)
#else
#define GROUP_DIGITS 9
#define GROUP_BASE 1000000000u
#endif
#define MOST_GROUPS 24

typedef void digit_sink(uint64_t number, uint64_t least_digits);

typedef struct {
    digit_sink *put;
    /* A piece has this many groups, and powers[n] splits 2^(n + 1) pieces. */
    size_t groups;
    bfx_natural powers[48];
    int has_begun;
} decimal_plan;

static void put_piece(decimal_plan *plan, bfx_natural n) {
    limb rest[MOST_GROUPS], groups[MOST_GROUPS];
    bfx_limb_view view;
    size_t i;
    bfx_view_limbs(&view, n);
    memcpy(rest, view.limbs, view.length * sizeof(limb));
    for (i = 0; i < plan->groups; i++) {
        groups[i] = view.length ? bfx_limbs_divide_by_one(rest, view.length, GROUP_BASE) : 0;
        if (view.length && !rest[view.length - 1]) view.length--;
    }
    while (i--) {
        if (plan->has_begun || groups[i]) plan->put(groups[i], plan->has_begun ? GROUP_DIGITS : 1);
        plan->has_begun |= groups[i] != 0;
    }
    bfx_drop(n);
}

static void put_pieces(decimal_plan *plan, bfx_natural n, int levels) {
    bfx_natural low;
    if (!levels) {
        put_piece(plan, n);
        return;
    }
    put_pieces(plan, bfx_divide(n, bfx_hold(plan->powers[levels - 1]), &low), levels - 1);
    put_pieces(plan, low, levels - 1);
}

static void write_natural(bfx_natural n, digit_sink *put) {
    decimal_plan plan;
    bfx_limb_view view;
    int levels = 0, level;
    size_t digit;
    if (!BFX_IS_BIG(n)) {
        put(n, 1);
        return;
    }
    bfx_view_limbs(&view, n);
    /* A group holds a little less than a limb does. */
    plan.groups = view.length + view.length / (LIMB_BITS == 64 ? 64 : 14) + 1;
    plan.put = put;
    plan.has_begun = 0;
    for (; plan.groups > MOST_GROUPS; levels++) plan.groups = (plan.groups + 1) / 2;
    plan.powers[0] = 1;
    for (digit = 0; levels && digit < plan.groups * GROUP_DIGITS; digit++) plan.powers[0] = bfx_multiply(plan.powers[0], 10);
    for (level = 1; level < levels; level++)
        plan.powers[level] = bfx_multiply(bfx_hold(plan.powers[level - 1]), bfx_hold(plan.powers[level - 1]));
    put_pieces(&plan, bfx_hold(n), levels);
    while (levels--) bfx_drop(plan.powers[levels]);
}

void bfx_put_natural(bfx_natural n) { write_natural(n, bfx_put_decimal); }

void bfx_say_natural(bfx_natural n) { write_natural(n, bfx_say_digits); }
