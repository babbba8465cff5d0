/* Moves to another stack. `body` never returns, so nothing needs saving. */
#if defined(BFX_KNOWS_THE_CPU) && !defined(BFX_SANITIZED) && !defined(_WIN32) && !defined(BFX_STACK_H)
#define BFX_STACK_H

static BFX_INLINE void run_on_stack(bfx_action *body, bfx_byte *stack, size_t size) {
#if defined(__x86_64__)
    __asm__ volatile("mov %1, %%rsp\n\tcall *%0" : : "r"(body), "r"(stack + size) : "memory");
#elif defined(__aarch64__)
    __asm__ volatile("mov sp, %1\n\tblr %0" : : "r"(body), "r"(stack + size) : "memory");
#elif defined(__arm__)
    __asm__ volatile("mov sp, %1\n\tblx %0" : : "r"(body), "r"(stack + size) : "memory");
#else
    __asm__ volatile("mv sp, %1\n\tjalr %0" : : "r"(body), "r"(stack + size) : "memory");
#endif
    __builtin_unreachable();
}

#endif
