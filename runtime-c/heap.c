/* Memory that counts against the limit. Callers remember sizes, so blocks have no header. */
#include "runtime.h"

/* Blocks up to this size are rounded to a power of two and reused. */
#if defined(BFX_SANITIZED)
#define LARGEST_POOLED ((size_t)0)
#elif defined(__wasm__)
#define LARGEST_POOLED ((size_t)1 << 30) /* WebAssembly can't give memory back. */
#else
#define LARGEST_POOLED ((size_t)1 << 18)
#endif
#define CACHE_LINE 64
#define CHUNK_SIZE ((size_t)1 << 20)
/* A program that needs more gets chunks for which the system may use its larger pages. */
#define LARGE_CHUNK_SIZE (4 * CHUNK_SIZE)

static size_t heap_used;
static void *free_blocks[32];
static bfx_byte *chunk;
static size_t chunk_left;

static int is_pooled(size_t size) { return size <= LARGEST_POOLED; }

static unsigned size_class(size_t size) {
    unsigned shift = 4;
    while (((size_t)1 << shift) < size) shift++;
    return shift;
}

static void charge(size_t size) {
    if (size > bfx_memory_limit - heap_used) bfx_out_of_memory(BFX_BY_LIMIT);
    heap_used += size;
    BFX_BURN(size / 16);
}

static void *from_system(size_t size) {
    void *memory = bfx_system_allocate(size);
    if (!memory) bfx_out_of_memory(BFX_BY_SYSTEM);
    return memory;
}

static void *from_pool(size_t size) {
    unsigned shift = size_class(size);
    size_t rounded = (size_t)1 << shift;
    void *block = free_blocks[shift];
    if (block) {
        free_blocks[shift] = *(void **)block;
        return memset(block, 0, size < sizeof block ? sizeof block : size);
    }
    if (rounded >= CHUNK_SIZE) return from_system(rounded);
    /* Equal rows must not all start in the same set of the cache, or a column would not fit it. */
    if (rounded >= 16 * CACHE_LINE) rounded += CACHE_LINE;
    if (chunk_left < rounded) {
        chunk_left = heap_used > CHUNK_SIZE ? LARGE_CHUNK_SIZE : CHUNK_SIZE;
        chunk = (bfx_byte *)from_system(chunk_left);
    }
    chunk_left -= rounded;
    return chunk + chunk_left;
}

void *bfx_allocate(size_t size) {
    charge(size);
    return is_pooled(size) ? from_pool(size) : from_system(size);
}

void bfx_release(void *memory, size_t size) {
    if (!memory) return;
    heap_used -= size;
    if (is_pooled(size)) {
        void **list = &free_blocks[size_class(size)];
        *(void **)memory = *list;
        *list = memory;
    } else {
        bfx_system_release(memory, size);
    }
}

void *bfx_resize(void *memory, size_t size, size_t new_size) {
    void *moved;
    charge(new_size - size);
#if defined(BFX_ON_LINUX)
    if (!is_pooled(size) && (moved = bfx_system_resize(memory, size, new_size))) return moved;
#endif
    moved = is_pooled(new_size) ? from_pool(new_size) : from_system(new_size);
    if (memory) memcpy(moved, memory, size);
    heap_used += size;
    bfx_release(memory, size);
    return moved;
}

int bfx_can_spare(uint64_t size) { return size + heap_used <= bfx_memory_limit / 2; }

size_t bfx_next_size(size_t size, uint64_t needed) {
    size_t left = bfx_memory_limit - heap_used;
    size_t generous = size + (size < left / 2 ? size : left / 2);
    if (needed > size + left) bfx_out_of_memory(BFX_BY_LIMIT);
    return generous > needed ? generous : (size_t)needed;
}

void *bfx_reserve(void *array, size_t *size, uint64_t needed) {
    size_t old_size = *size;
    if (needed <= old_size) return array;
    *size = bfx_next_size(old_size, needed);
    return bfx_resize(array, old_size, *size);
}

void bfx_strip_grow(bfx_strip *strip, uint64_t needed) {
    const size_t padding = 2 * BFX_STRIP_PADDING;
    bfx_byte *block = strip->cells ? strip->cells - BFX_STRIP_PADDING : NULL;
    size_t size = block ? strip->capacity + padding : 0;
    block = (bfx_byte *)bfx_reserve(block, &size, (needed < 32 ? 32 : needed) + padding);
    strip->cells = block + BFX_STRIP_PADDING;
    strip->capacity = size - padding;
}
