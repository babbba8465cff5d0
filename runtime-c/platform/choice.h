/* Chooses the platform file. It comes before any header of the C library. */
#ifndef BFX_CHOICE_H
#define BFX_CHOICE_H

#if defined(__SANITIZE_ADDRESS__)
#define BFX_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define BFX_SANITIZED
#endif
#endif

#if defined(__GNUC__) && defined(__LP64__) && (defined(__x86_64__) || defined(__aarch64__) || defined(__riscv))
#define BFX_KNOWS_THE_CPU
#elif defined(__GNUC__) && defined(__ARM_EABI__) && !defined(__thumb__)
#define BFX_KNOWS_THE_CPU
#endif

/* On Linux, system calls need no name like `write`, which a native may have too. */
#if defined(BFX_ON_C99) || defined(BFX_ON_POSIX) || defined(BFX_ON_HOST) || defined(BFX_ON_JAVASCRIPT)
#elif defined(_WIN32)
#define BFX_ON_WINDOWS
#elif defined(__wasi__)
#define BFX_ON_WASI
#elif defined(__linux__) && defined(BFX_KNOWS_THE_CPU) && (defined(BFX_FREESTANDING) || !defined(BFX_SANITIZED))
#define BFX_ON_LINUX
#elif defined(__APPLE__) && defined(BFX_FREESTANDING)
#define BFX_ON_DARWIN
#elif (defined(__unix__) || defined(__linux__) || defined(__APPLE__)) && !defined(__wasm__)
#define BFX_ON_POSIX
#else
#define BFX_ON_C99
#endif

/* Natives may want the signals that end a process for themselves. But --keys has a terminal to put back. */
#if defined(BFX_SHARES_STDIO) && (defined(BFX_ON_LINUX) || defined(BFX_ON_POSIX)) && !defined(BFX_KEYS)
#define BFX_SHARES_SIGNALS
#endif

/* These have a terminal, interrupts and a timer. Elsewhere, time passes only as fuel is burnt. */
#if defined(BFX_ON_LINUX) || defined(BFX_ON_DARWIN) || defined(BFX_ON_POSIX) || defined(BFX_ON_WINDOWS)
#define BFX_OWNS_PROCESS
#elif defined(BFX_ON_JAVASCRIPT) || defined(BFX_TIME_LIMIT)
#define BFX_BURNS_FUEL
#endif

/* Strict C99 would hide POSIX. */
#if defined(BFX_ON_POSIX) && !defined(_DEFAULT_SOURCE)
#define _DEFAULT_SOURCE 1
#endif

/* For where the stack is the usual one, whose size C can't ask for. */
#if defined(BFX_STACK_SIZE)
#elif defined(__unix__) || defined(__APPLE__)
#define BFX_STACK_SIZE 8000000
#else
#define BFX_STACK_SIZE 1000000
#endif

#endif
