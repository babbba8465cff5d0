/* Products of two words that are divided at once, and so need no big number. */
#include "natural.h"

#define LOW_HALF(word) ((word) & 0xffffffff)

/* Gives the low word of a * b + c. */
static inline uint64_t multiply_and_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *high) {
#if LIMB_BITS == 64
    const double_limb sum = (double_limb)a * b + c;
    *high = (uint64_t)(sum >> 64);
    return (uint64_t)sum;
#else
    const uint64_t low = LOW_HALF(a) * LOW_HALF(b) + LOW_HALF(c);
    const uint64_t cross = (a >> 32) * LOW_HALF(b) + (low >> 32) + (c >> 32);
    const uint64_t middle = LOW_HALF(a) * (b >> 32) + LOW_HALF(cross);
    *high = (a >> 32) * (b >> 32) + (cross >> 32) + (middle >> 32);
    return middle << 32 | LOW_HALF(low);
#endif
}

#if defined(__x86_64__) && defined(__GNUC__)
uint64_t bfx_divide_two_words(uint64_t *rest, uint64_t low, uint64_t divisor) {
    __asm__("divq %2" : "+a"(low), "+d"(*rest) : "r"(divisor) : "cc");
    return low;
}
#else
/* One step of long division in half words, by a divisor whose top bit is set. */
static uint64_t divide_three_halves(uint64_t *rest, uint64_t half, uint64_t divisor) {
    uint64_t guess = *rest / (divisor >> 32), left = *rest % (divisor >> 32);
    while (!(left >> 32) && (guess >> 32 || guess * LOW_HALF(divisor) > (left << 32 | half))) {
        guess--;
        left += divisor >> 32;
    }
    *rest = (*rest << 32 | half) - guess * divisor;
    return guess;
}

uint64_t bfx_divide_two_words(uint64_t *rest, uint64_t low, uint64_t divisor) {
    unsigned shift = 0, step;
    uint64_t quotient;
    for (step = 32; step; step /= 2)
        if (!(divisor << shift >> (64 - step))) shift += step;
    *rest = *rest << shift | low >> 1 >> (63 - shift);
    low <<= shift;
    quotient = divide_three_halves(rest, low >> 32, divisor << shift) << 32;
    quotient |= divide_three_halves(rest, LOW_HALF(low), divisor << shift);
    *rest >>= shift;
    return quotient;
}
#endif

uint64_t bfx_wide_quotient(uint64_t a, uint64_t b, uint64_t c, uint64_t divisor) {
    uint64_t high;
    const uint64_t low = multiply_and_add(a, b, c, &high);
    return high < divisor ? bfx_divide_two_words(&high, low, divisor) : UINT64_MAX;
}

uint64_t bfx_wide_remainder(uint64_t a, uint64_t b, uint64_t c, uint64_t divisor) {
    uint64_t rest;
    const uint64_t low = multiply_and_add(a, b, c, &rest);
    if (rest >= divisor) rest %= divisor;
    bfx_divide_two_words(&rest, low, divisor);
    return rest;
}
