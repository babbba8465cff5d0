/* Searches for a zero cell, with vector instructions where there are any.
 *
 * `step` is 1, 2, 4 or 8 bytes. `lanes` has a bit for each of 32 bytes at which a cell to test
 * starts. A search reads at most 31 bytes past the cell that it finds, which every tape owns. */
#include "runtime.h"

#if defined(__GNUC__) && (defined(__SSE2__) || defined(__AARCH64EL__))

typedef uint8_t vector_8 __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint16_t vector_16 __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint32_t vector_32 __attribute__((vector_size(16), aligned(1), may_alias));
typedef char byte_flags __attribute__((vector_size(16)));

/* One bit for each byte, which is all ones or all zeros. */
static inline uint32_t gather(byte_flags flags) {
#if defined(__SSE2__)
    return (uint32_t)__builtin_ia32_pmovmskb128(flags);
#else
    typedef uint64_t halves __attribute__((vector_size(16)));
    const uint64_t bit_of_byte = 0x8040201008040201u, sum_into_top_byte = 0x0101010101010101u;
    halves bits = (halves)flags & bit_of_byte;
    return (uint32_t)(bits[0] * sum_into_top_byte >> 56 | bits[1] * sum_into_top_byte >> 56 << 8);
#endif
}

#define ZEROS_IN_16(bits, p) gather((byte_flags)(*(const vector_##bits *)(p) == 0))
#define ZEROS_IN_32(bits, p) (ZEROS_IN_16(bits, p) | ZEROS_IN_16(bits, (p) + 16) << 16)

#define DEFINE_SCANS(bits)                                            \
    bfx_byte *bfx_scan_right_##bits(BFX_SCAN_PARAMETERS) {            \
        (void)step;                                                   \
        for (;; p += 32) {                                            \
            uint32_t found = ZEROS_IN_32(bits, p) & (uint32_t)lanes;  \
            if (found) return p + __builtin_ctz(found);               \
        }                                                             \
    }                                                                 \
    bfx_byte *bfx_scan_left_##bits(BFX_SCAN_PARAMETERS) {             \
        for (p -= 32 - step;; p -= 32) {                              \
            uint32_t found = ZEROS_IN_32(bits, p) & (uint32_t)lanes;  \
            if (found) return p + (31 ^ __builtin_clz(found));        \
        }                                                             \
    }

#else

#define DEFINE_SCANS(bits)                                 \
    bfx_byte *bfx_scan_right_##bits(BFX_SCAN_PARAMETERS) { \
        (void)lanes;                                       \
        while (*(uint##bits##_t *)(void *)p) p += step;    \
        return p;                                          \
    }                                                      \
    bfx_byte *bfx_scan_left_##bits(BFX_SCAN_PARAMETERS) {  \
        (void)lanes;                                       \
        while (*(uint##bits##_t *)(void *)p) p -= step;    \
        return p;                                          \
    }

#endif

DEFINE_SCANS(8)
DEFINE_SCANS(16)
DEFINE_SCANS(32)
