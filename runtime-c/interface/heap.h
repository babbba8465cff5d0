/* heap.c: zeroed memory that counts against the limit. It never gives NULL. */
#ifndef BFX_INTERFACE_HEAP_H
#define BFX_INTERFACE_HEAP_H

#include "interface/base.h"

void *bfx_allocate(size_t size);
void *bfx_resize(void *memory, size_t size, size_t new_size);
void bfx_release(void *memory, size_t size);
/* Makes a growable array, whose size in bytes is kept in `*size`, at least `needed` bytes long. */
void *bfx_reserve(void *array, size_t *size, uint64_t needed);
/* Whether this much can be spent on what the program could do without. */
int bfx_can_spare(uint64_t size);
/* A size of at least `needed`: twice the old one while the limit allows it. */
size_t bfx_next_size(size_t size, uint64_t needed);

/* A strip is a growable row of bytes. The zeros beside it stop a scan that runs off an end. */
#define BFX_STRIP_PADDING 48
typedef struct {
    bfx_byte *cells;
    size_t capacity;
} bfx_strip;

void bfx_strip_grow(bfx_strip *strip, uint64_t needed);

#endif
