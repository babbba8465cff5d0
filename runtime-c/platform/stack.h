/* Moves to another stack. `body` never returns, so nothing needs saving. */
#if defined(BFX_KNOWS_THE_CPU) && !defined(BFX_SANITIZED) && !defined(_WIN32) && !defined(BFX_STACK_H)
#define BFX_STACK_H

/* Tells a debugger that the backtrace ends here. */
#if defined(__GCC_HAVE_DWARF2_CFI_ASM) && defined(BFX_UNWINDS)
#define LAST_FRAME(return_address) "\n\t.cfi_undefined " #return_address "\n\t"
#else
#define LAST_FRAME(return_address) "\n\t"
#endif

static BFX_INLINE void run_on_stack(bfx_action *body, bfx_byte *stack, size_t size) {
#if defined(__x86_64__)
    __asm__ volatile("mov %1, %%rsp" LAST_FRAME(rip) "call *%0" : : "r"(body), "r"(stack + size) : "memory");
#elif defined(__aarch64__)
    __asm__ volatile("mov sp, %1" LAST_FRAME(x30) "blr %0" : : "r"(body), "r"(stack + size) : "memory");
#elif defined(__arm__)
    __asm__ volatile("mov sp, %1\n\tblx %0" : : "r"(body), "r"(stack + size) : "memory");
#else
    __asm__ volatile("mv sp, %1" LAST_FRAME(ra) "jalr %0" : : "r"(body), "r"(stack + size) : "memory");
#endif
    __builtin_unreachable();
}

#endif
