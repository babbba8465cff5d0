/* What C compilers and LLVM call on their own, for builds that link no library at all. */
#include "runtime.h"

#if !defined(BFX_LINKED_BY_USER)

typedef struct __attribute__((packed, may_alias)) {
    uint64_t words[2];
} chunk_16;

void *memmove(void *to, const void *from, size_t count) {
    bfx_byte *t = (bfx_byte *)to;
    const bfx_byte *f = (const bfx_byte *)from;
    if ((uintptr_t)t - (uintptr_t)f >= count) {
        for (; count >= 16; count -= 16, t += 16, f += 16) {
            uint64_t low = ((const chunk_16 *)f)->words[0], high = ((const chunk_16 *)f)->words[1];
            ((chunk_16 *)t)->words[0] = low;
            ((chunk_16 *)t)->words[1] = high;
        }
        while (count--) *t++ = *f++;
    } else {
        while (count--) t[count] = f[count];
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t count) { return memmove(to, from, count); }

void *memset(void *to, int byte, size_t count) {
    bfx_byte *t = (bfx_byte *)to;
    uint64_t word = (bfx_byte)byte * (uint64_t)0x0101010101010101u;
    for (; count >= 16; count -= 16, t += 16) ((chunk_16 *)t)->words[0] = ((chunk_16 *)t)->words[1] = word;
    while (count--) *t++ = (bfx_byte)byte;
    return to;
}

#if defined(__APPLE__)
void bzero(void *to, size_t count) { memset(to, 0, count); }
void __bzero(void *to, size_t count) { memset(to, 0, count); }
#endif

#if defined(__wasm__)
/* The 128-bit product that LLVM uses for closed forms of loops and overflow tests. */
__uint128_t __multi3(__uint128_t a, __uint128_t b) {
    /* Volatile, so that the optimiser can't fold this back into a call of itself. */
    volatile uint64_t a0 = (uint32_t)a, a1 = (uint64_t)a >> 32, b0 = (uint32_t)b, b1 = (uint64_t)b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32), other = a0 * b1 + (uint32_t)middle;
    uint64_t high = a1 * b1 + (middle >> 32) + (other >> 32);
    high += (uint64_t)(a >> 64) * (uint64_t)b + (uint64_t)a * (uint64_t)(b >> 64);
    return (__uint128_t)high << 64 | (uint64_t)a * (uint64_t)b;
}
#endif

#if defined(__arm__)
/* ARMv7 may lack a divide instruction. These are the helpers of its run-time ABI. A vector
 * comes back in r0 to r3 under the base calling convention, as the ABI wants of the pair. */
#define HELPER __attribute__((pcs("aapcs")))
typedef uint64_t quotient_and_remainder __attribute__((vector_size(16)));

HELPER quotient_and_remainder __aeabi_uldivmod(uint64_t rest, uint64_t divisor) {
    uint64_t quotient = 0, bit = 1;
    for (; divisor < rest && !(divisor >> 63); bit <<= 1) divisor <<= 1;
    for (; bit; bit >>= 1, divisor >>= 1) {
        if (rest < divisor) continue;
        rest -= divisor;
        quotient |= bit;
    }
    return (quotient_and_remainder){quotient, rest};
}

HELPER uint64_t __aeabi_uidivmod(uint32_t dividend, uint32_t divisor) {
    quotient_and_remainder both = __aeabi_uldivmod(dividend, divisor);
    return both[0] | both[1] << 32;
}

HELPER uint32_t __aeabi_uidiv(uint32_t dividend, uint32_t divisor) {
    return (uint32_t)__aeabi_uldivmod(dividend, divisor)[0];
}

/* Code for size calls these for 64-bit shifts by 0 to 63. They shift halves, or they would call themselves. */
HELPER uint64_t __aeabi_llsl(uint64_t value, int by) {
    uint32_t low = (uint32_t)value, high = (uint32_t)(value >> 32);
    if (by >= 32) return (uint64_t)(low << (by - 32)) << 32;
    return by ? (uint64_t)(high << by | low >> (32 - by)) << 32 | low << by : value;
}

HELPER uint64_t __aeabi_llsr(uint64_t value, int by) {
    uint32_t low = (uint32_t)value, high = (uint32_t)(value >> 32);
    if (by >= 32) return high >> (by - 32);
    return by ? (uint64_t)(high >> by) << 32 | (low >> by | high << (32 - by)) : value;
}

HELPER uint64_t __aeabi_lasr(uint64_t value, int by) {
    uint64_t signs = 0 - (value >> 63);
    return __aeabi_llsr(value ^ signs, by) ^ signs;
}

#define MEMORY_HELPERS(alignment)                                                                  \
    HELPER void __aeabi_memcpy##alignment(void *t, const void *f, size_t n) { memmove(t, f, n); }  \
    HELPER void __aeabi_memmove##alignment(void *t, const void *f, size_t n) { memmove(t, f, n); } \
    HELPER void __aeabi_memset##alignment(void *t, size_t n, int byte) { memset(t, byte, n); }     \
    HELPER void __aeabi_memclr##alignment(void *t, size_t n) { memset(t, 0, n); }
MEMORY_HELPERS()
MEMORY_HELPERS(4)
MEMORY_HELPERS(8)
#endif

#endif
