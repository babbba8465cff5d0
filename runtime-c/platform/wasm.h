/* The memory and the stack of WebAssembly, under WASI and under JavaScript. */
#if defined(BFX_ON_WASI) || defined(BFX_ON_JAVASCRIPT)

#define PAGE_SIZE ((size_t)1 << 16)

/* Unlike calloc, this leaves the pages untouched, so that they cost nothing until they are used. */
void *bfx_system_allocate(size_t size) {
    size_t page = __builtin_wasm_memory_grow(0, (size + PAGE_SIZE - 1) / PAGE_SIZE);
    return page == SIZE_MAX ? NULL : (void *)(page * PAGE_SIZE);
}

/* Linear memory never shrinks. */
void bfx_system_release(void *memory, size_t size) {
    (void)memory;
    (void)size;
}

/* bfxc has the linker put the stack first in memory, so that it ends at address 0. */
void bfx_system_run_deep(bfx_action *body) {
#if defined(BFX_HAS_OWN_ENTRY)
    bfx_stack_limit = BFX_STACK_SPARE;
#else
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - 48 * 1024; /* Other links give it 64 KiB. */
#endif
    body();
}

#if defined(BFX_HAS_OWN_ENTRY)
void _start(void) { bfx_program(); }
#endif
#endif
