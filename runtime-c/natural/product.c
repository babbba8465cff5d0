/* Products of rows of limbs: by columns while they are short, and then by Karatsuba's method. */
#include "natural.h"

#define SHORTEST_SPLIT_FACTOR 40

/* The sum of one column of a product, which has three limbs. */
typedef struct {
    double_limb low;
    limb high;
} column_sum;

static inline void add_product(column_sum *sum, limb a, limb b) {
    double_limb product = (double_limb)a * b;
    sum->low += product;
    sum->high += sum->low < product;
}

static void multiply_by_columns(limb *product, const limb *a, size_t a_length, const limb *b, size_t b_length) {
    column_sum sum = {0, 0};
    size_t column;
    for (column = 0; column + 1 < a_length + b_length; column++) {
        size_t i = column < b_length ? 0 : column + 1 - b_length, end = column < a_length ? column + 1 : a_length;
        for (; i + 4 <= end; i += 4) {
            add_product(&sum, a[i], b[column - i]);
            add_product(&sum, a[i + 1], b[column - i - 1]);
            add_product(&sum, a[i + 2], b[column - i - 2]);
            add_product(&sum, a[i + 3], b[column - i - 3]);
        }
        for (; i < end; i++) add_product(&sum, a[i], b[column - i]);
        product[column] = (limb)sum.low;
        sum.low = sum.low >> LIMB_BITS | (double_limb)sum.high << LIMB_BITS;
        sum.high = 0;
    }
    product[column] = (limb)sum.low;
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
        multiply_by_columns(product, a, a_length, b, b_length);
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
        multiply_by_columns(product, a, a_length, b, b_length);
    } else {
        scratch = bfx_limbs_allocate(scratch_length);
        multiply_with(product, a, a_length, b, b_length, scratch);
        bfx_limbs_release(scratch, scratch_length);
    }
}
