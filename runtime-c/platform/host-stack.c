/* A library's stack for deep recursion. The host's may be tiny, and its callbacks expect its thread. */
#include "runtime.h"

#if defined(BFX_ON_HOST)
#include "host.h"
#include "stack.h"

#if defined(_WIN32)

static void *host_fiber, *deep_fiber;
static int has_converted_thread;
static bfx_action *next_action;

static void start_fiber(void *unused) {
    char here;
    (void)unused;
    bfx_stack_limit = BFX_STACK_POINTER(here) - (int64_t)BFX_DEEP_STACK_SIZE + 2 * BFX_STACK_SPARE;
    next_action();
}

void bfx_system_run_deep(bfx_action *body) {
    if (IsThreadAFiber()) __asm__("movq %%gs:0x20, %0" : "=r"(host_fiber)); /* GetCurrentFiber */
    else has_converted_thread = (host_fiber = ConvertThreadToFiber(NULL)) != NULL;
    if (host_fiber) deep_fiber = CreateFiberEx(0, BFX_DEEP_STACK_SIZE, 0, start_fiber, NULL);
    if (!deep_fiber) bfx_out_of_memory();
    next_action = body;
    SwitchToFiber(deep_fiber);
    next_action();
}

void bfx_leave_deep_stack(bfx_action *then) {
    next_action = then;
    if (deep_fiber) SwitchToFiber(host_fiber);
    for (;;) then();
}

void bfx_release_deep_stack(void) {
    if (deep_fiber) DeleteFiber(deep_fiber);
    if (has_converted_thread) ConvertFiberToThread();
}

#elif defined(BFX_STACK_H)

static bfx_byte *deep_stack, *host_stack;
static size_t deep_stack_size;

void bfx_system_run_deep(bfx_action *body) {
    const int read_and_write = 3;
    size_t size = BFX_DEEP_STACK_SIZE;
    void *stack;
    while ((stack = mmap(NULL, size, read_and_write, HOST_PRIVATE_MEMORY, -1, 0, 0, 0)) == (void *)-1)
        if ((size /= 2) < 2 * BFX_STACK_SPARE) bfx_out_of_memory();
    deep_stack = (bfx_byte *)stack;
    deep_stack_size = size;
    /* No frame from this one down is returned to. */
    host_stack = (bfx_byte *)(((uintptr_t)&size - 256) / 16 * 16);
    bfx_stack_limit = BFX_ADDRESS(stack) + BFX_STACK_SPARE;
    run_on_stack(body, deep_stack, size);
}

/* A longjmp from a foreign stack would alarm a host that has a sanitizer. */
void bfx_leave_deep_stack(bfx_action *then) {
    if (deep_stack) run_on_stack(then, host_stack, 0);
    for (;;) then();
}

void bfx_release_deep_stack(void) {
    if (deep_stack) munmap(deep_stack, deep_stack_size);
}

#else

void bfx_system_run_deep(bfx_action *body) {
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - BFX_STACK_SIZE + BFX_STACK_SPARE;
    body();
}

void bfx_leave_deep_stack(bfx_action *then) {
    for (;;) then();
}

void bfx_release_deep_stack(void) {}

#endif
#endif
