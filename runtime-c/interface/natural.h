/* natural/: SFUL's integers of any size. */
#ifndef BFX_INTERFACE_NATURAL_H
#define BFX_INTERFACE_NATURAL_H

#include "interface/base.h"

/* A bfx_natural is the number itself, or from here on, a counted reference to a big one. */
#define BFX_FIRST_HANDLE UINT64_C(0xffffffff80000001)
#define BFX_IS_BIG(n) ((n) >= BFX_FIRST_HANDLE)

/* Gives a further reference. */
bfx_natural bfx_hold(bfx_natural n);
void bfx_drop(bfx_natural n);
/* The digits have 32 bits, and the least significant comes first. */
bfx_natural bfx_natural_from_digits(const void *digits, uint64_t count);
/* These borrow their numbers. The order is 0 for less, 1 for equal and 2 for more. */
void bfx_put_natural(bfx_natural n);
void bfx_say_natural(bfx_natural n);
uint64_t bfx_order(bfx_natural a, bfx_natural b);
uint64_t bfx_low_word(bfx_natural n);
/* These use them up. A difference stops at 0; n / 0 is 0, and n % 0 is n. */
bfx_natural bfx_add(bfx_natural a, bfx_natural b);
bfx_natural bfx_subtract(bfx_natural a, bfx_natural b);
bfx_natural bfx_multiply(bfx_natural a, bfx_natural b);
bfx_natural bfx_quotient(bfx_natural a, bfx_natural b);
bfx_natural bfx_remainder(bfx_natural a, bfx_natural b);
bfx_natural bfx_minimum(bfx_natural a, bfx_natural b);
/* a - b, or 2^63 or more if that lies off the grid. */
uint64_t bfx_coordinate(bfx_natural a, bfx_natural b);
/* These divide a * b + c by a word that is not 0. A quotient stops at 2^64 - 1. */
uint64_t bfx_wide_quotient(uint64_t a, uint64_t b, uint64_t c, uint64_t divisor);
uint64_t bfx_wide_remainder(uint64_t a, uint64_t b, uint64_t c, uint64_t divisor);

#endif
