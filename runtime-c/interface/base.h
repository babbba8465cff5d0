/* Types and macros for all the others. */
#ifndef BFX_INTERFACE_BASE_H
#define BFX_INTERFACE_BASE_H

#include "platform/choice.h"

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define BFX_NORETURN __attribute__((noreturn, cold))
#define BFX_NOINLINE __attribute__((noinline))
#define BFX_COLD __attribute__((noinline, cold))
#define BFX_INLINE inline __attribute__((unused))
#define BFX_LIKELY(test) __builtin_expect(!!(test), 1)
#define BFX_UNLIKELY(test) __builtin_expect(!!(test), 0)
/* For a constant size. A freestanding build would make a call of a plain memset. */
#define BFX_CLEAR(memory, size) __builtin_memset(memory, 0, size)
#else
#define BFX_NORETURN
#define BFX_NOINLINE
#define BFX_COLD
#define BFX_INLINE inline
#define BFX_LIKELY(test) (test)
#define BFX_UNLIKELY(test) (test)
#define BFX_CLEAR(memory, size) memset(memory, 0, size)
#endif

/* Gives a declaration the symbol of a function with this name. */
#if defined(__GNUC__) || defined(__TINYC__)
#ifndef __USER_LABEL_PREFIX__
#define __USER_LABEL_PREFIX__
#endif
#define BFX_HAS_SYMBOL_NAMES
#define BFX_QUOTE(text) #text
#define BFX_QUOTE_EXPANDED(text) BFX_QUOTE(text)
#define BFX_SYMBOL(name) __asm__(BFX_QUOTE_EXPANDED(__USER_LABEL_PREFIX__) name)
#else
#define BFX_SYMBOL(name)
#endif

#define BFX_ADDRESS(pointer) ((int64_t)(uintptr_t)(pointer))

/* AddressSanitizer moves locals off the stack, so it needs the frame's own address. */
#if defined(BFX_SANITIZED)
#define BFX_STACK_POINTER(local) ((void)&(local), BFX_ADDRESS(__builtin_frame_address(0)))
#else
#define BFX_STACK_POINTER(local) BFX_ADDRESS(&(local))
#endif

typedef unsigned char bfx_byte;

/* Compiled code reads and writes every kind of pointer as this. */
#if defined(__GNUC__)
typedef bfx_byte *__attribute__((may_alias)) bfx_any_pointer;
#else
typedef bfx_byte *bfx_any_pointer;
#endif

typedef void bfx_action(void);
/* Compiled code that takes the pointer, and gives it back. */
typedef bfx_byte *bfx_unit(bfx_byte *p);
/* One of SFUL's numbers. natural.h says how it is kept. */
typedef uint64_t bfx_natural;

/* A source position, as an index into the table that bfx_start was given. 0 is none. */
typedef uint64_t bfx_site;

/* A pointer that compiled code finds by its offset, so it takes 8 bytes on every target. */
#define BFX_WIDE(type) \
    union {            \
        type at;       \
        uint64_t wide; \
    }

static BFX_INLINE int bfx_product_fits(uint64_t a, uint64_t b) {
#if defined(__clang__) ? UINTPTR_MAX > 0xffffffff : defined(__GNUC__) && __GNUC__ >= 5
    return !__builtin_mul_overflow(a, b, &a);
#else
    return !((a | b) >> 32) || !a || b <= UINT64_MAX / a;
#endif
}

/* The compiled program. */
void bfx_program(void);

#endif
