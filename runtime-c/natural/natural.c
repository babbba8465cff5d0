/* Numbers of any size. A big one is never below BFX_FIRST_HANDLE, and changes in place unless it is shared. */
#include "natural.h"

typedef struct {
    uint32_t index;
    size_t references, length, capacity;
    limb limbs[];
} big;

/* What each handle refers to. A free entry holds 1 plus the index of the next free one, or 0. */
static union handle_entry {
    big *number;
    uint32_t next_free;
} *handles;
static size_t handles_size;
static uint32_t handle_count, first_free_handle;

static big *big_of(bfx_natural n) { return handles[n - BFX_FIRST_HANDLE].number; }

static uint32_t new_handle(void) {
    const uint32_t index = first_free_handle - 1;
    if (first_free_handle) {
        first_free_handle = handles[index].next_free;
        return index;
    }
    if (handle_count > UINT64_MAX - BFX_FIRST_HANDLE) bfx_out_of_memory(BFX_BY_SYSTEM);
    handles = (union handle_entry *)bfx_reserve(handles, &handles_size, ((uint64_t)handle_count + 1) * sizeof *handles);
    return handle_count++;
}

static size_t big_size(size_t capacity) { return sizeof(big) + capacity * sizeof(limb); }

/* It has room to grow a little. */
static big *new_big(size_t length) {
    const size_t capacity = length + length / 16 + 1;
    big *number = (big *)bfx_allocate(big_size(capacity));
    number->index = new_handle();
    handles[number->index].number = number;
    number->references = 1;
    number->capacity = capacity;
    return number;
}

static BFX_NOINLINE void free_big(big *number) {
    handles[number->index].next_free = first_free_handle;
    first_free_handle = number->index + 1;
    bfx_release(number, big_size(number->capacity));
}

bfx_natural bfx_hold(bfx_natural n) {
    if (BFX_IS_BIG(n)) big_of(n)->references++;
    return n;
}

void bfx_drop(bfx_natural n) {
    if (BFX_IS_BIG(n) && !--big_of(n)->references) free_big(big_of(n));
}

/* Where a result of this length goes: into the operand itself, if nothing else refers to that. */
static big *room_for_result(bfx_natural operand, size_t length) {
    big *own = BFX_IS_BIG(operand) ? big_of(operand) : NULL;
    if (!own || own->references > 1 || own->capacity < length) return new_big(length);
    own->references++;
    return own;
}

static bfx_natural finish_big(big *number, size_t length) {
    uint64_t small = 0;
    size_t i;
    while (length && !number->limbs[length - 1]) length--;
    number->length = length;
    for (i = 0; i < length && i < 64 / LIMB_BITS; i++) small |= (uint64_t)number->limbs[i] << i * LIMB_BITS;
    if (i < length || BFX_IS_BIG(small)) return BFX_FIRST_HANDLE + number->index;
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
    for (n = BFX_IS_BIG(n) ? 0 : n; n; n = n >> 1 >> (LIMB_BITS - 1)) view->small[view->length++] = (limb)n;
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

static int is_less(bfx_natural a, bfx_natural b) {
    const big *x, *y;
    if (!BFX_IS_BIG(a) || !BFX_IS_BIG(b)) return a < b;
    x = big_of(a);
    y = big_of(b);
    return x->length != y->length ? x->length < y->length : bfx_limbs_are_less(x->limbs, y->limbs, x->length);
}

uint64_t bfx_order(bfx_natural a, bfx_natural b) { return is_less(a, b) ? 0 : is_less(b, a) ? 2 : 1; }

uint64_t bfx_low_word(bfx_natural n) {
    if (!BFX_IS_BIG(n)) return n;
    return LIMB_BITS == 64 ? big_of(n)->limbs[0] : big_of(n)->limbs[0] | (uint64_t)big_of(n)->limbs[1] << 32;
}

bfx_natural bfx_minimum(bfx_natural a, bfx_natural b) {
    const bfx_natural less = is_less(a, b) ? a : b;
    bfx_drop(less ^ a ^ b);
    return less;
}

static BFX_NOINLINE bfx_natural big_sum(bfx_natural a, bfx_natural b) {
    bfx_limb_view x, y;
    bfx_natural longer;
    big *sum;
    if (!a || !b) return a + b;
    longer = view_by_length(&x, &y, a, b);
    if (!BFX_IS_BIG(longer) || big_of(longer)->references > 1) longer ^= a ^ b;
    sum = room_for_result(longer, x.length + 1);
    sum->limbs[x.length] = bfx_limbs_add(sum->limbs, x.limbs, x.length, y.limbs, y.length);
    return in_place_of(a, b, sum, x.length + 1);
}

bfx_natural bfx_add(bfx_natural a, bfx_natural b) { return a + b >= a && !BFX_IS_BIG(a + b) ? a + b : big_sum(a, b); }

static BFX_NOINLINE bfx_natural big_difference(bfx_natural a, bfx_natural b) {
    bfx_limb_view x, y;
    big *difference;
    if (!is_less(b, a)) {
        bfx_drop(a);
        bfx_drop(b);
        return 0;
    }
    if (!b) return a;
    view_by_length(&x, &y, a, b);
    difference = room_for_result(a, x.length);
    bfx_limbs_subtract(difference->limbs, x.limbs, x.length, y.limbs, y.length);
    return in_place_of(a, b, difference, x.length);
}

bfx_natural bfx_subtract(bfx_natural a, bfx_natural b) { return b <= a && !BFX_IS_BIG(a) ? a - b : big_difference(a, b); }

uint64_t bfx_coordinate(bfx_natural a, bfx_natural b) {
    const int is_negative = is_less(a, b);
    const bfx_natural difference = bfx_subtract(a, b);
    bfx_drop(difference);
    return is_negative ? UINT64_MAX : difference;
}

static BFX_NOINLINE bfx_natural big_product(bfx_natural a, bfx_natural b) {
    bfx_limb_view x, y;
    bfx_natural longer;
    big *product;
    if (a == 1 || b == 1) return a * b;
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

bfx_natural bfx_multiply(bfx_natural a, bfx_natural b) {
    return a && b && bfx_product_fits(a, b) && !BFX_IS_BIG(a * b) ? a * b : big_product(a, b);
}

bfx_natural bfx_divide(bfx_natural a, bfx_natural b, bfx_natural *remainder) {
    bfx_limb_view x, y;
    big *quotient, *rest;
    if (!b || is_less(a, b)) {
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

bfx_natural bfx_quotient(bfx_natural a, bfx_natural b) {
    bfx_natural remainder;
    const bfx_natural quotient = bfx_divide(a, b, &remainder);
    bfx_drop(remainder);
    return quotient;
}

bfx_natural bfx_remainder(bfx_natural a, bfx_natural b) {
    bfx_natural remainder;
    bfx_drop(bfx_divide(a, b, &remainder));
    return remainder;
}
