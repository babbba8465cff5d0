/* A library's stack for deep recursion, as the host's may be tiny. The program runs there as a
 * coroutine. It hands each call of the host's code back to the host's stack, because engines with a
 * collector, sanitizers and unwinders all fail on a stack that they don't know. */
#include "runtime.h"

#if defined(BFX_ON_HOST)
#include "host.h"
#include "stack.h"

#if defined(_WIN32) || defined(BFX_STACK_H)

static bfx_action *deep_body;
static int is_on_deep_stack;
static void (*next_errand)(void *);
static void *errand_argument;

#if defined(_WIN32)

static void *host_fiber, *deep_fiber;
static int has_converted_thread;

static void start_fiber(void *unused) {
    char here;
    (void)unused;
    bfx_stack_limit = BFX_STACK_POINTER(here) - (int64_t)BFX_DEEP_STACK_SIZE + 2 * BFX_STACK_SPARE;
    deep_body();
}

static void make_deep_stack(void) {
    if (IsThreadAFiber()) __asm__("movq %%gs:0x20, %0" : "=r"(host_fiber)); /* GetCurrentFiber */
    else has_converted_thread = (host_fiber = ConvertThreadToFiber(NULL)) != NULL;
    if (host_fiber) deep_fiber = CreateFiberEx(0, BFX_DEEP_STACK_SIZE, 0, start_fiber, NULL);
    if (!deep_fiber) bfx_out_of_memory(BFX_BY_SYSTEM);
}

static void change_stacks(void) {
    is_on_deep_stack = !is_on_deep_stack;
    SwitchToFiber(is_on_deep_stack ? deep_fiber : host_fiber);
}

void bfx_release_deep_stack(void) {
    if (deep_fiber) DeleteFiber(deep_fiber);
    if (has_converted_thread) ConvertFiberToThread();
}

#else

/* Where a stack goes on. */
typedef struct {
    uintptr_t stack_pointer, frame_pointer, instruction;
} stack_context;

static stack_context host_context, deep_context;
static bfx_byte *deep_stack;
static size_t deep_stack_size;

/* The clobbers make the compiler save all other registers that a call must keep. */
static void swap_contexts(stack_context *left, const stack_context *entered) {
#if defined(__x86_64__)
    __asm__ volatile("lea 1f(%%rip), %%rax\n\tmov %%rsp, (%0)\n\tmov %%rbp, 8(%0)\n\tmov %%rax, 16(%0)\n\t"
                     "mov (%1), %%rsp\n\tmov 8(%1), %%rbp\n\tjmp *16(%1)\n1:"
                     : "+D"(left), "+S"(entered)
                     :
                     : "rax", "rbx", "r12", "r13", "r14", "r15", "cc", "memory");
#elif defined(__aarch64__)
    register const stack_context *from __asm__("x0") = left, *to __asm__("x1") = entered;
    __asm__ volatile("adr x3, 1f\n\tmov x2, sp\n\tstp x2, x29, [%0]\n\tstr x3, [%0, 16]\n\t"
                     "ldp x2, x29, [%1]\n\tldr x3, [%1, 16]\n\tmov sp, x2\n\tmov x30, 0\n\tret x3\n1:"
                     : "+r"(from), "+r"(to)
                     :
                     : "x2", "x3", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x30", "d8",
                       "d9", "d10", "d11", "d12", "d13", "d14", "d15", "cc", "memory");
#elif defined(__arm__)
    register const stack_context *from __asm__("r0") = left, *to __asm__("r1") = entered;
    __asm__ volatile("adr r3, 1f\n\tstr sp, [%0]\n\tstr r11, [%0, #4]\n\tstr r3, [%0, #8]\n\t"
                     "ldr sp, [%1]\n\tldr r11, [%1, #4]\n\tldr r3, [%1, #8]\n\tmov lr, #0\n\tbx r3\n1:"
                     : "+r"(from), "+r"(to)
                     :
                     : "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "lr", "d8", "d9", "d10", "d11", "d12", "d13",
                       "d14", "d15", "cc", "memory");
#else
    register const stack_context *from __asm__("a0") = left, *to __asm__("a1") = entered;
    __asm__ volatile("lla a2, 1f\n\tsd sp, 0(%0)\n\tsd s0, 8(%0)\n\tsd a2, 16(%0)\n\t"
                     "ld sp, 0(%1)\n\tld s0, 8(%1)\n\tld a2, 16(%1)\n\tli ra, 0\n\tjr a2\n1:"
                     : "+r"(from), "+r"(to)
                     :
                     : "a2", "ra", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "fs0", "fs1",
                       "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "memory");
#endif
}

/* Through this pointer, a compiler can assume nothing more of the call than the ABI says. */
static void (*const volatile opaque_swap)(stack_context *, const stack_context *) = swap_contexts;

static void make_deep_stack(void) {
    size_t size = BFX_DEEP_STACK_SIZE;
    while (!(deep_stack = (bfx_byte *)bfx_host_map(size)))
        if ((size /= 2) < 2 * BFX_STACK_SPARE) bfx_out_of_memory(BFX_BY_SYSTEM);
    deep_stack_size = size;
    bfx_stack_limit = BFX_ADDRESS(deep_stack) + BFX_STACK_SPARE;
    deep_context.stack_pointer = (uintptr_t)(deep_stack + size);
    deep_context.instruction = (uintptr_t)deep_body;
#if defined(__x86_64__)
    deep_context.stack_pointer -= 8; /* A return address of 0. */
#endif
}

static void change_stacks(void) {
    is_on_deep_stack = !is_on_deep_stack;
    if (is_on_deep_stack) opaque_swap(&host_context, &deep_context);
    else opaque_swap(&deep_context, &host_context);
}

void bfx_release_deep_stack(void) {
    if (deep_stack) munmap(deep_stack, deep_stack_size);
}

#endif

/* The last errand leaves by longjmp. */
void bfx_system_run_deep(bfx_action *body) {
    deep_body = body;
    make_deep_stack();
    for (;;) {
        change_stacks();
        next_errand(errand_argument);
    }
}

void bfx_on_host_stack(void (*errand)(void *), void *argument) {
    next_errand = errand;
    errand_argument = argument;
    if (is_on_deep_stack) change_stacks();
    else errand(argument);
}

#else

void bfx_system_run_deep(bfx_action *body) {
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - BFX_STACK_SIZE + BFX_STACK_SPARE;
    body();
}

void bfx_on_host_stack(void (*errand)(void *), void *argument) { errand(argument); }

void bfx_release_deep_stack(void) {}

#endif
#endif
