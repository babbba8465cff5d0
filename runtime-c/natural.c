/* SFUL's integers of any size. A big number is immutable, shared, and never below 2^63. */
#include "runtime.h"

typedef uint32_t limb;

typedef struct {
    size_t references, length, capacity;
    /* The least significant comes first. */
    limb limbs[];
} big;

/* Either kind of number, as limbs. */
typedef struct {
    const limb *limbs;
    size_t length;
    limb small[2];
} view;

static big *big_of(bfx_natural n) { return (big *)(uintptr_t)(n << 1); }

static size_t big_size(size_t capacity) { return sizeof(big) + capacity * sizeof(limb); }

static big *new_big(size_t length) {
    big *number = (big *)bfx_allocate(big_size(length));
    number->references = 1;
    number->length = number->capacity = length;
    return number;
}

static void free_big(big *number) { bfx_release(number, big_size(number->capacity)); }

static void trim(big *number) {
    while (number->length && !number->limbs[number->length - 1]) number->length--;
}

static bfx_natural finish_big(big *number) {
    bfx_natural small;
    trim(number);
    if (number->length > 2 || (number->length == 2 && number->limbs[1] >> 31))
        return (uint64_t)1 << 63 | (uint64_t)(uintptr_t)number >> 1;
    small = number->length > 1 ? (uint64_t)number->limbs[1] << 32 : 0;
    if (number->length) small |= number->limbs[0];
    free_big(number);
    return small;
}

static void look_at(view *v, bfx_natural n) {
    v->small[0] = (limb)n;
    v->small[1] = (limb)(n >> 32);
    v->limbs = BFX_IS_BIG(n) ? big_of(n)->limbs : v->small;
    v->length = BFX_IS_BIG(n) ? big_of(n)->length : v->small[1] ? 2 : n != 0;
}

static big *copy_of(const view *v, size_t length) {
    big *copy = new_big(length);
    memcpy(copy->limbs, v->limbs, v->length * sizeof(limb));
    return copy;
}

void bfx_hold(bfx_natural n) {
    if (BFX_IS_BIG(n)) big_of(n)->references++;
}

bfx_natural bfx_retain(bfx_natural n) {
    bfx_hold(n);
    return n;
}

void bfx_drop(bfx_natural n) {
    if (BFX_IS_BIG(n) && !--big_of(n)->references) free_big(big_of(n));
}

static bfx_natural in_place_of(bfx_natural a, bfx_natural b, bfx_natural result) {
    bfx_drop(a);
    bfx_drop(b);
    return result;
}

bfx_natural bfx_natural_from_limbs(const void *limbs, uint64_t count) {
    big *number = new_big((size_t)count);
    memcpy(number->limbs, limbs, (size_t)count * sizeof(limb));
    return finish_big(number);
}

static int is_less(bfx_natural a, bfx_natural b) {
    view x, y;
    size_t i;
    if (!BFX_IS_BIG(a & b)) return a < b;
    look_at(&x, a);
    look_at(&y, b);
    if (x.length != y.length) return x.length < y.length;
    for (i = x.length; i--;)
        if (x.limbs[i] != y.limbs[i]) return x.limbs[i] < y.limbs[i];
    return 0;
}

/* sum = longer + shorter, and gives the carry. */
static limb add_limbs(limb *sum, const view *longer, const view *shorter) {
    uint64_t carry = 0;
    size_t i = 0;
    for (; i < shorter->length; i++, carry >>= 32)
        sum[i] = (limb)(carry += (uint64_t)longer->limbs[i] + shorter->limbs[i]);
    for (; i < longer->length; i++, carry >>= 32) sum[i] = (limb)(carry += longer->limbs[i]);
    return (limb)carry;
}

/* to[0..length] -= factor * from, and gives whether that went below zero. */
static int subtract_multiple(limb *to, size_t length, const view *from, limb factor) {
    uint64_t owed = 0;
    size_t i;
    for (i = 0; i < length && (owed || i < from->length); i++) {
        limb before = to[i];
        if (i < from->length) owed += (uint64_t)from->limbs[i] * factor;
        to[i] = before - (limb)owed;
        owed = (owed >> 32) + (to[i] > before);
    }
    return owed != 0;
}

/* to += factor * from, and gives the carry. */
static limb add_multiple(limb *to, const view *from, limb factor) {
    uint64_t carry = 0;
    size_t i;
    for (i = 0; i < from->length; i++, carry >>= 32)
        to[i] = (limb)(carry += (uint64_t)from->limbs[i] * factor + to[i]);
    return (limb)carry;
}

/* Divides in place, and gives the remainder. */
static inline limb divide_by_limb(big *number, limb divisor) {
    uint64_t rest = 0;
    size_t i;
    for (i = number->length; i--; rest %= divisor) {
        rest = rest << 32 | number->limbs[i];
        number->limbs[i] = (limb)(rest / divisor);
    }
    trim(number);
    return (limb)rest;
}

bfx_natural bfx_add(bfx_natural a, bfx_natural b) {
    view x, y, *longer = &x, *shorter = &y;
    big *sum;
    if (!BFX_IS_BIG(a | b | (a + b))) return a + b;
    if (!a || !b) return a | b;
    look_at(&x, a);
    look_at(&y, b);
    if (x.length < y.length) longer = &y, shorter = &x;
    sum = new_big(longer->length + 1);
    sum->limbs[longer->length] = add_limbs(sum->limbs, longer, shorter);
    return in_place_of(a, b, finish_big(sum));
}

bfx_natural bfx_subtract(bfx_natural a, bfx_natural b) {
    view x, y;
    big *difference;
    if (!is_less(b, a)) return in_place_of(a, b, 0);
    if (!BFX_IS_BIG(a)) return a - b;
    look_at(&x, a);
    look_at(&y, b);
    difference = copy_of(&x, x.length);
    subtract_multiple(difference->limbs, x.length, &y, 1);
    return in_place_of(a, b, finish_big(difference));
}

bfx_natural bfx_multiply(bfx_natural a, bfx_natural b) {
    view x, y, *longer = &x, *shorter = &y;
    big *product;
    size_t i;
    if (!((a | b) >> 31)) return a * b;
    look_at(&x, a);
    look_at(&y, b);
    if (x.length < y.length) longer = &y, shorter = &x;
    product = new_big(x.length + y.length);
    for (i = 0; i < shorter->length; i++)
        product->limbs[i + longer->length] = add_multiple(product->limbs + i, longer, shorter->limbs[i]);
    return in_place_of(a, b, finish_big(product));
}

static big *scaled(const view *v, limb factor) {
    big *number = new_big(v->length + 1);
    number->limbs[v->length] = add_multiple(number->limbs, v, factor);
    return number;
}

/* Long division, for a >= b > 0. With the divisor's top bit set, a quotient limb guessed from
 * the top limbs alone is at most 2 too large. */
static bfx_natural long_division(bfx_natural a, bfx_natural b, int wants_remainder) {
    view x, y;
    big *rest, *divisor, *quotient;
    limb scale = 1;
    size_t i;
    look_at(&x, a);
    look_at(&y, b);
    while (!((y.limbs[y.length - 1] * scale) >> 31)) scale *= 2;
    rest = scaled(&x, scale);
    divisor = scaled(&y, scale);
    y.limbs = divisor->limbs;
    quotient = new_big(x.length - y.length + 1);
    for (i = quotient->length; i--;) {
        limb *part = rest->limbs + i;
        uint64_t guess = ((uint64_t)part[y.length] << 32 | part[y.length - 1]) / y.limbs[y.length - 1];
        int is_negative;
        if (guess >> 32) guess = 0xffffffff;
        for (is_negative = subtract_multiple(part, y.length + 1, &y, (limb)guess); is_negative; guess--) {
            limb carry = add_multiple(part, &y, 1);
            part[y.length] += carry;
            is_negative = part[y.length] >= carry;
        }
        quotient->limbs[i] = (limb)guess;
    }
    divide_by_limb(rest, scale);
    free_big(divisor);
    free_big(wants_remainder ? quotient : rest);
    return in_place_of(a, b, finish_big(wants_remainder ? rest : quotient));
}

bfx_natural bfx_divide(bfx_natural a, bfx_natural b) {
    if (!b || is_less(a, b)) return in_place_of(a, b, 0);
    return BFX_IS_BIG(a) ? long_division(a, b, 0) : a / b;
}

bfx_natural bfx_remainder(bfx_natural a, bfx_natural b) {
    if (!b || is_less(a, b)) return in_place_of(0, b, a);
    return BFX_IS_BIG(a) ? long_division(a, b, 1) : a % b;
}

bfx_natural bfx_minimum(bfx_natural a, bfx_natural b) {
    return is_less(a, b) ? in_place_of(0, b, a) : in_place_of(a, 0, b);
}

void bfx_require(bfx_natural a, bfx_natural at_least, bfx_site site) {
    if (is_less(a, at_least)) bfx_fail(site, "the cell would become negative");
    in_place_of(a, at_least, 0);
}

void bfx_put_natural(bfx_natural n) {
    view x;
    big *rest, *groups;
    size_t count = 0;
    if (!BFX_IS_BIG(n)) {
        bfx_put_decimal(n, 1);
        return;
    }
    look_at(&x, n);
    rest = copy_of(&x, x.length);
    /* Nine digits take a little less than a limb. */
    groups = new_big(x.length + x.length / 8 + 2);
    while (rest->length) groups->limbs[count++] = divide_by_limb(rest, 1000000000);
    bfx_put_decimal(groups->limbs[--count], 1);
    while (count) bfx_put_decimal(groups->limbs[--count], 9);
    free_big(rest);
    free_big(groups);
}
