/* Products of rows of limbs: row by row while they are short, and then by Karatsuba's method. */
#include "natural.h"

#define SHORTEST_SPLIT_FACTOR 28

/* Two rows at a time, which halves the loads and stores of the product. */
static void multiply_by_rows(limb *product, const limb *a, size_t a_length, const limb *b, size_t b_length) {
    size_t i, j = 0;
    if (b_length % 2) product[a_length] = bfx_limbs_scale(product, a, a_length, b[j++]);
    else memset(product, 0, a_length * sizeof(limb));
    BFX_BURN((uint64_t)a_length * b_length);
    for (; j < b_length; j += 2) {
        const limb b0 = b[j], b1 = b[j + 1];
        limb *row = product + j, low = 0, high = 0;
        for (i = 0; i < a_length; i++) {
            const double_limb first = (double_limb)a[i] * b0 + row[i] + low;
            const double_limb second = (double_limb)a[i] * b1 + high + (limb)(first >> LIMB_BITS);
            row[i] = (limb)first;
            low = (limb)second;
            high = (limb)(second >> LIMB_BITS);
        }
        row[i] = low;
        row[i + 1] = high;
    }
}

/* Stores |a - b| in `length` limbs, and gives whether `b` is the larger. It may be the shorter. */
static int store_distance(limb *distance, const limb *a, size_t length, const limb *b, size_t b_length) {
    size_t used = length;
    while (used > b_length && !a[used - 1]) distance[--used] = 0;
    if (used == b_length && bfx_limbs_are_less(a, b, used)) {
        bfx_limbs_subtract(distance, b, used, a, used);
        return 1;
    }
    bfx_limbs_subtract(distance, a, used, b, b_length);
    return 0;
}

/* For a_length >= b_length. Each level of the recursion takes 4 * half + 1 limbs of the scratch. */
static void multiply_with(limb *product, const limb *a, size_t a_length, const limb *b, size_t b_length, limb *scratch) {
    const size_t half = (a_length + 1) / 2, length = a_length + b_length;
    limb *cross = scratch, *middle = scratch + 2 * half, *rest = middle + 2 * half + 1;
    int is_negative;
    if (b_length < SHORTEST_SPLIT_FACTOR) {
        multiply_by_rows(product, a, a_length, b, b_length);
        return;
    }
    if (b_length <= half) {
        /* Only `a` is long enough to split. */
        multiply_with(product, a, half, b, b_length, rest);
        if (a_length - half >= b_length) multiply_with(cross, a + half, a_length - half, b, b_length, rest);
        else multiply_with(cross, b, b_length, a + half, a_length - half, rest);
        bfx_limbs_add(product + half, cross, length - half, product + half, b_length);
        return;
    }
    /* a0 * b1 + a1 * b0 is a0 * b0 + a1 * b1 - (a0 - a1) * (b0 - b1). */
    is_negative = store_distance(middle, a, half, a + half, a_length - half);
    is_negative ^= store_distance(middle + half, b, half, b + half, b_length - half);
    multiply_with(cross, middle, half, middle + half, half, rest);
    multiply_with(product, a, half, b, half, rest);
    multiply_with(product + 2 * half, a + half, a_length - half, b + half, b_length - half, rest);
    middle[2 * half] = bfx_limbs_add(middle, product, 2 * half, product + 2 * half, length - 2 * half);
    if (is_negative) bfx_limbs_add(middle, middle, 2 * half + 1, cross, 2 * half);
    else bfx_limbs_subtract(middle, middle, 2 * half + 1, cross, 2 * half);
    bfx_limbs_add(product + half, product + half, length - half, middle, 2 * half + (middle[2 * half] != 0));
}

void bfx_limbs_multiply(limb *product, const limb *a, size_t a_length, const limb *b, size_t b_length) {
    /* The halves round up, by less than 8 limbs in each of fewer than 64 levels. */
    const size_t scratch_length = 4 * a_length + 8 * 64;
    limb *scratch;
    if (a_length < b_length) {
        bfx_limbs_multiply(product, b, b_length, a, a_length);
    } else if (b_length < SHORTEST_SPLIT_FACTOR) {
        multiply_by_rows(product, a, a_length, b, b_length);
    } else {
        scratch = bfx_limbs_allocate(scratch_length);
        multiply_with(product, a, a_length, b, b_length, scratch);
        bfx_limbs_release(scratch, scratch_length);
    }
}
