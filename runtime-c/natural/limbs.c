/* Sums, differences and other work that takes one pass over a row of limbs. */
#include "natural.h"

/* Only with these built-ins does a compiler keep the carry in the processor's flag. */
#if LIMB_BITS == 64 && defined(__clang__)
#define WITH_CARRY(builtin)                                                        \
    unsigned long long carry_out;                                                  \
    limb result = builtin(a, b, *carry, &carry_out);                               \
    *carry = carry_out;                                                            \
    return result
static inline limb add_with_carry(limb a, limb b, limb *carry) { WITH_CARRY(__builtin_addcll); }
static inline limb subtract_with_borrow(limb a, limb b, limb *carry) { WITH_CARRY(__builtin_subcll); }
#else
static inline limb add_with_carry(limb a, limb b, limb *carry) {
    limb partial = a + b, sum = partial + *carry;
    *carry = (partial < a) | (sum < partial);
    return sum;
}

static inline limb subtract_with_borrow(limb a, limb b, limb *borrow) {
    limb partial = a - b, difference = partial - *borrow;
    *borrow = (a < b) | (partial < *borrow);
    return difference;
}
#endif

/* In place, it stops as soon as the carry does, so that adding 1 takes constant time. */
#define DEFINE_PASS(name, step)                                                                 \
    limb name(limb *result, const limb *a, size_t a_length, const limb *b, size_t b_length) {   \
        limb carry = 0;                                                                         \
        size_t i = 0;                                                                           \
        BFX_BURN(result == a ? b_length : a_length);                                            \
        for (; i + 4 <= b_length; i += 4) {                                                     \
            result[i] = step(a[i], b[i], &carry);                                               \
            result[i + 1] = step(a[i + 1], b[i + 1], &carry);                                   \
            result[i + 2] = step(a[i + 2], b[i + 2], &carry);                                   \
            result[i + 3] = step(a[i + 3], b[i + 3], &carry);                                   \
        }                                                                                       \
        for (; i < b_length; i++) result[i] = step(a[i], b[i], &carry);                         \
        for (; i < a_length && (carry || result != a); i++) result[i] = step(a[i], 0, &carry);  \
        return carry;                                                                           \
    }

DEFINE_PASS(bfx_limbs_add, add_with_carry)
DEFINE_PASS(bfx_limbs_subtract, subtract_with_borrow)

int bfx_limbs_are_less(const limb *a, const limb *b, size_t length) {
    BFX_BURN(length / 8);
    while (length--)
        if (a[length] != b[length]) return a[length] < b[length];
    return 0;
}

limb bfx_limbs_scale(limb *product, const limb *a, size_t length, limb factor) {
    limb carry = 0;
    size_t i;
    BFX_BURN(length);
    for (i = 0; i < length; i++) {
        double_limb column = (double_limb)a[i] * factor + carry;
        product[i] = (limb)column;
        carry = (limb)(column >> LIMB_BITS);
    }
    return carry;
}
