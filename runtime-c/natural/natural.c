/* Numbers of any size. A big one is never below 2^63, and changes in place unless it is shared. */
#include "natural.h"

typedef struct {
    size_t references, length, capacity;
    limb limbs[];
} big;

static big *big_of(bfx_natural n) { return (big *)(uintptr_t)(n << 1); }

static size_t big_size(size_t capacity) { return sizeof(big) + capacity * sizeof(limb); }

/* It has room to grow a little. */
static big *new_big(size_t length) {
    const size_t capacity = length + length / 16 + 1;
    big *number = (big *)bfx_allocate(big_size(capacity));
    number->references = 1;
    number->capacity = capacity;
    return number;
}

static void free_big(big *number) { bfx_release(number, big_size(number->capacity)); }

void bfx_hold(bfx_natural n) {
    if (BFX_IS_BIG(n)) big_of(n)->references++;
}

void bfx_drop(bfx_natural n) {
    if (BFX_IS_BIG(n) && !--big_of(n)->references) free_big(big_of(n));
}

/* Where a result of this length goes: into the operand itself, if nothing else refers to that. */
static big *room_for_result(bfx_natural operand, size_t length) {
    big *own = big_of(operand);
    if (!BFX_IS_BIG(operand) || own->references > 1 || own->capacity < length) return new_big(length);
    own->references++;
    return own;
}

static bfx_natural finish_big(big *number, size_t length) {
    uint64_t small = 0;
    size_t i;
    while (length && !number->limbs[length - 1]) length--;
    number->length = length;
    for (i = 0; i < length && i < 64 / LIMB_BITS; i++) small |= (uint64_t)number->limbs[i] << i * LIMB_BITS;
    if (i < length || BFX_IS_BIG(small)) return (uint64_t)1 << 63 | (uint64_t)(uintptr_t)number >> 1;
    free_big(number);
    return small;
}

static bfx_natural in_place_of(bfx_natural a, bfx_natural b, big *result, size_t length) {
    bfx_drop(a);
    bfx_drop(b);
    return finish_big(result, length);
}

void bfx_view_limbs(bfx_limb_view *view, bfx_natural n) {
    view->limbs = BFX_IS_BIG(n) ? big_of(n)->limbs : view->small;
    view->length = BFX_IS_BIG(n) ? big_of(n)->length : 0;
    for (; n && !BFX_IS_BIG(n); n = n >> 1 >> (LIMB_BITS - 1)) view->small[view->length++] = (limb)n;
}

/* The same, with the longer number in `x`. Gives that number. */
static bfx_natural view_by_length(bfx_limb_view *x, bfx_limb_view *y, bfx_natural a, bfx_natural b) {
    bfx_view_limbs(x, a);
    bfx_view_limbs(y, b);
    if (x->length >= y->length) return a;
    bfx_view_limbs(x, b);
    bfx_view_limbs(y, a);
    return b;
}

bfx_natural bfx_natural_from_digits(const void *digits, uint64_t count) {
    const size_t in_limb = LIMB_BITS / 32, length = ((size_t)count + in_limb - 1) / in_limb;
    big *number = new_big(length);
    size_t i;
    for (i = 0; i < count; i++) number->limbs[i / in_limb] |= (limb)((const uint32_t *)digits)[i] << i % in_limb * 32;
    return finish_big(number, length);
}

int bfx_is_less(bfx_natural a, bfx_natural b) {
    const big *x = big_of(a), *y = big_of(b);
    if (!BFX_IS_BIG(a & b)) return a < b;
    return x->length != y->length ? x->length < y->length : bfx_limbs_are_less(x->limbs, y->limbs, x->length);
}

bfx_natural bfx_add(bfx_natural a, bfx_natural b) {
    bfx_limb_view x, y;
    bfx_natural longer;
    big *sum;
    if (!BFX_IS_BIG(a | b | (a + b)) || !a || !b) return a + b;
    longer = view_by_length(&x, &y, a, b);
    if (!BFX_IS_BIG(longer) || big_of(longer)->references > 1) longer ^= a ^ b;
    sum = room_for_result(longer, x.length + 1);
    sum->limbs[x.length] = bfx_limbs_add(sum->limbs, x.limbs, x.length, y.limbs, y.length);
    return in_place_of(a, b, sum, x.length + 1);
}

bfx_natural bfx_subtract(bfx_natural a, bfx_natural b) {
    bfx_limb_view x, y;
    big *difference;
    if (!bfx_is_less(b, a)) {
        bfx_drop(a);
        bfx_drop(b);
        return 0;
    }
    if (!BFX_IS_BIG(a) || !b) return a - b;
    view_by_length(&x, &y, a, b);
    difference = room_for_result(a, x.length);
    bfx_limbs_subtract(difference->limbs, x.limbs, x.length, y.limbs, y.length);
    return in_place_of(a, b, difference, x.length);
}

bfx_natural bfx_multiply(bfx_natural a, bfx_natural b) {
    bfx_limb_view x, y;
    bfx_natural longer;
    big *product;
    if (!((a | b) >> 31) || a == 1 || b == 1) return a * b;
    if (!a || !b) {
        bfx_drop(a | b);
        return 0;
    }
    longer = view_by_length(&x, &y, a, b);
    if (y.length == 1) {
        product = room_for_result(longer, x.length + 1);
        product->limbs[x.length] = bfx_limbs_scale(product->limbs, x.limbs, x.length, y.limbs[0]);
    } else {
        product = new_big(x.length + y.length);
        bfx_limbs_multiply(product->limbs, x.limbs, x.length, y.limbs, y.length);
    }
    return in_place_of(a, b, product, x.length + y.length);
}

bfx_natural bfx_divide(bfx_natural a, bfx_natural b, bfx_natural *remainder) {
    bfx_limb_view x, y;
    big *quotient, *rest;
    if (!b || bfx_is_less(a, b)) {
        bfx_drop(b);
        *remainder = a;
        return 0;
    }
    if (!BFX_IS_BIG(a)) {
        *remainder = a % b;
        return a / b;
    }
    view_by_length(&x, &y, a, b);
    rest = new_big(y.length);
    if (y.length == 1) {
        quotient = room_for_result(a, x.length);
        if (quotient->limbs != x.limbs) memcpy(quotient->limbs, x.limbs, x.length * sizeof(limb));
        rest->limbs[0] = bfx_limbs_divide_by_one(quotient->limbs, x.length, y.limbs[0]);
    } else {
        quotient = new_big(x.length - y.length + 1);
        bfx_limbs_divide(quotient->limbs, rest->limbs, x.limbs, x.length, y.limbs, y.length);
    }
    *remainder = finish_big(rest, y.length);
    return in_place_of(a, b, quotient, x.length - y.length + 1);
}
