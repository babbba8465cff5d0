/* Quotients of rows of limbs. A long one is found in halves, so that products do most of the work. */
#include "natural.h"

#define SHORTEST_SPLIT_QUOTIENT 24
#define LARGEST_LIMB ((limb)-1)

/* A limb with its top bit set, and what turns a division by it into two products. */
typedef struct {
    limb value, reciprocal;
} limb_divisor;

static unsigned leading_zeros(limb value) {
    unsigned count = 0;
    for (; !(value >> (LIMB_BITS - 1)); value <<= 1) count++;
    return count;
}

/* The reciprocal is (B * B - 1) / value - B, for the base B. */
static limb_divisor prepare_divisor(limb value) {
    uint64_t rest = LIMB_BITS == 64 ? ~value : 0;
    limb_divisor divisor;
    divisor.value = value;
    divisor.reciprocal = (limb)bfx_divide_two_words(&rest, UINT64_MAX, value);
    return divisor;
}

/* Divides the limbs `*rest` and `low`, where the first is below the divisor, as Moeller and
 * Granlund do. It leaves the remainder in `*rest`. */
static inline limb divide_two_limbs(limb *rest, limb low, limb_divisor divisor) {
    double_limb estimate = (double_limb)*rest * divisor.reciprocal + ((double_limb)*rest << LIMB_BITS | low);
    limb quotient = (limb)(estimate >> LIMB_BITS) + 1, remainder = low - quotient * divisor.value;
    limb is_too_large = remainder > (limb)estimate;
    quotient -= is_too_large;
    remainder += divisor.value & (0 - is_too_large);
    if (BFX_UNLIKELY(remainder >= divisor.value)) quotient++, remainder -= divisor.value;
    *rest = remainder;
    return quotient;
}

/* The bits that a left shift pushes out of a limb. */
static limb shifted_out(limb value, unsigned shift) { return value >> 1 >> (LIMB_BITS - 1 - shift); }

limb bfx_limbs_divide_by_one(limb *a, size_t length, limb divisor) {
    const unsigned shift = leading_zeros(divisor);
    const limb_divisor prepared = prepare_divisor(divisor << shift);
    limb rest = 0;
    BFX_BURN(length);
    while (length--) {
        rest |= shifted_out(a[length], shift);
        a[length] = divide_two_limbs(&rest, a[length] << shift, prepared);
    }
    return rest >> shift;
}

/* a -= factor * b, and gives what is still owed by the limb above. */
static limb subtract_multiple(limb *a, const limb *b, size_t length, limb factor) {
    limb owed = 0;
    size_t i;
    BFX_BURN(length);
    for (i = 0; i < length; i++) {
        double_limb product = (double_limb)b[i] * factor + owed;
        owed = (limb)(product >> LIMB_BITS) + (a[i] < (limb)product);
        a[i] -= (limb)product;
    }
    return owed;
}

/* A quotient limb that is guessed from the top limbs alone is at most 2 too large. */
static limb divide_limb_by_limb(limb *quotient, limb *a, size_t count, const limb *b, size_t length, limb_divisor top) {
    const limb overflow = !bfx_limbs_are_less(a + count, b, length);
    if (overflow) bfx_limbs_subtract(a + count, a + count, length, b, length);
    while (count--) {
        limb *part = a + count, rest = part[length], guess = LARGEST_LIMB;
        if (rest < top.value) {
            guess = divide_two_limbs(&rest, part[length - 1], top);
            if (length > 1) guess -= (double_limb)guess * b[length - 2] > ((double_limb)rest << LIMB_BITS | part[length - 2]);
        }
        for (part[length] -= subtract_multiple(part, b, length, guess); part[length]; guess--)
            part[length] += bfx_limbs_add(part, part, length, b, length);
        quotient[count] = guess;
    }
    return overflow;
}

/* Divides count + length limbs by `b`, whose top bit is set, and leaves the remainder in their
 * low ones. It stores `count` limbs of the quotient, and gives the bit above those. */
static limb divide_in_place(limb *quotient, limb *a, size_t count, const limb *b, size_t length, limb_divisor top) {
    const limb one = 1;
    limb overflow, owed, *product;
    if (count < SHORTEST_SPLIT_QUOTIENT || length < SHORTEST_SPLIT_QUOTIENT) return divide_limb_by_limb(quotient, a, count, b, length, top);
    if (count >= length) {
        overflow = divide_in_place(quotient + count / 2, a + count / 2, count - count / 2, b, length, top);
        divide_in_place(quotient, a, count / 2, b, length, top);
        return overflow;
    }
    /* The top of the divisor gives nearly the right quotient, and its other limbs correct that. */
    overflow = divide_in_place(quotient, a + (length - count), count, b + (length - count), count, top);
    product = bfx_limbs_allocate(length);
    bfx_limbs_multiply(product, quotient, count, b, length - count);
    owed = bfx_limbs_subtract(a, a, length, product, length);
    bfx_limbs_release(product, length);
    if (overflow) owed += bfx_limbs_subtract(a + count, a + count, length - count, b, length - count);
    for (; owed; owed -= bfx_limbs_add(a, a, length, b, length))
        overflow -= bfx_limbs_subtract(quotient, quotient, count, &one, 1);
    return overflow;
}

void bfx_limbs_divide(limb *quotient, limb *remainder, const limb *a, size_t a_length, const limb *b, size_t b_length) {
    const unsigned shift = leading_zeros(b[b_length - 1]);
    limb *rest, *divisor;
    size_t i;
    /* A power of ten ends in many zeros, which need no division. */
    for (; !*b; b++, a_length--, b_length--) *remainder++ = *a++;
    rest = bfx_limbs_allocate(a_length + 1 + b_length);
    divisor = rest + a_length + 1;
    rest[a_length] = bfx_limbs_scale(rest, a, a_length, (limb)1 << shift);
    bfx_limbs_scale(divisor, b, b_length, (limb)1 << shift);
    divide_in_place(quotient, rest, a_length + 1 - b_length, divisor, b_length, prepare_divisor(divisor[b_length - 1]));
    rest[b_length] = 0;
    for (i = 0; i < b_length; i++) remainder[i] = rest[i] >> shift | rest[i + 1] << 1 << (LIMB_BITS - 1 - shift);
    bfx_limbs_release(rest, a_length + 1 + b_length);
}
