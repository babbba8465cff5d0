/* SFUL's integers of any size, in three layers: rows of limbs, numbers, and their uses. */
#ifndef BFX_NATURAL_H
#define BFX_NATURAL_H

#include "runtime.h"

/* A limb is the widest word whose products the machine has. */
#if defined(__SIZEOF_INT128__) && UINTPTR_MAX > 0xffffffff
#define LIMB_BITS 64
typedef uint64_t limb;
__extension__ typedef unsigned __int128 double_limb;
#else
#define LIMB_BITS 32
typedef uint32_t limb;
typedef uint64_t double_limb;
#endif

/* ---- wide.c ---- */

/* Divides the words `*rest` and `low`, where the first is below the divisor. It leaves the remainder in `*rest`. */
uint64_t bfx_divide_two_words(uint64_t *rest, uint64_t low, uint64_t divisor);

/* ---- limbs.c, product.c, quotient.c: the least significant limb comes first ---- */

/* Both need a_length >= b_length, may write over `a` or `b`, and give the carry or the borrow. */
limb bfx_limbs_add(limb *sum, const limb *a, size_t a_length, const limb *b, size_t b_length);
limb bfx_limbs_subtract(limb *difference, const limb *a, size_t a_length, const limb *b, size_t b_length);
int bfx_limbs_are_less(const limb *a, const limb *b, size_t length);
/* May write over `a`, and gives the limb above the product's others. */
limb bfx_limbs_scale(limb *product, const limb *a, size_t length, limb factor);
void bfx_limbs_multiply(limb *product, const limb *a, size_t a_length, const limb *b, size_t b_length);

/* Divides in place, and gives the remainder. */
limb bfx_limbs_divide_by_one(limb *a, size_t length, limb divisor);
/* For a_length >= b_length, and a `b` whose top limb is not 0. The quotient gets
 * a_length - b_length + 1 limbs, and the remainder b_length. */
void bfx_limbs_divide(limb *quotient, limb *remainder, const limb *a, size_t a_length, const limb *b,
                      size_t b_length);

static inline limb *bfx_limbs_allocate(size_t count) { return (limb *)bfx_allocate(count * sizeof(limb)); }
static inline void bfx_limbs_release(limb *limbs, size_t count) { bfx_release(limbs, count * sizeof(limb)); }

/* ---- natural.c ---- */

/* Either kind of number, as limbs. */
typedef struct {
    const limb *limbs;
    size_t length;
    limb small[64 / LIMB_BITS];
} bfx_limb_view;

void bfx_view_limbs(bfx_limb_view *view, bfx_natural n);
/* It uses up its arguments. */
bfx_natural bfx_divide(bfx_natural a, bfx_natural b, bfx_natural *remainder);

#endif
