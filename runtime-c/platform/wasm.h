/* The memory and the stack of WebAssembly, under WASI and under JavaScript. */
#if defined(BFX_ON_WASI) || defined(BFX_ON_JAVASCRIPT)

#define PAGE_SIZE ((size_t)1 << 16)

#if defined(BFX_DEBUGGER)
/* A snapshot brings this back, so that a replay takes the same pages again. The page zeroes them. */
static size_t pages_in_use;
extern bfx_byte __heap_base;

size_t bfx_system_memory_end(void) {
    if (!pages_in_use) pages_in_use = ((size_t)&__heap_base + PAGE_SIZE - 1) / PAGE_SIZE;
    return pages_in_use * PAGE_SIZE;
}

void *bfx_system_allocate(size_t size) {
    const size_t start = bfx_system_memory_end(), pages = pages_in_use + (size + PAGE_SIZE - 1) / PAGE_SIZE;
    const size_t existing = __builtin_wasm_memory_size(0);
    if (pages > existing && __builtin_wasm_memory_grow(0, pages - existing) == SIZE_MAX) return NULL;
    pages_in_use = pages;
    return (void *)start;
}
#else
/* Unlike calloc, this leaves the pages untouched, so that they cost nothing until they are used. */
void *bfx_system_allocate(size_t size) {
    size_t page = __builtin_wasm_memory_grow(0, (size + PAGE_SIZE - 1) / PAGE_SIZE);
    return page == SIZE_MAX ? NULL : (void *)(page * PAGE_SIZE);
}
#endif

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
