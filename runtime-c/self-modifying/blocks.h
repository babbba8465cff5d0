/* The second tier. It decodes the commands up to the next branch once, as a block: runs are merged,
 * moves become offsets, and clears, multiplications and scans become single instructions. */
#ifndef BFX_SELF_BLOCKS_H
#define BFX_SELF_BLOCKS_H

#include "state.h"

typedef enum {
    SELF_ADD,
    SELF_SET,
    SELF_MULTIPLY,
    /* Adds `amount` times the cell at `source`. */
    SELF_ADD_MULTIPLE,
    /* The same, and then clears that cell. */
    SELF_MOVE_MULTIPLE,
    SELF_WRITE,
    SELF_READ,
    SELF_EMIT,
    SELF_TO_STORAGE,
    /* Sets the cell and the storage. */
    SELF_SET_BOTH,
    SELF_FROM_STORAGE,
    SELF_ADD_STORAGE,
    SELF_SUBTRACT_STORAGE,
    SELF_MULTIPLY_BY_STORAGE,
    SELF_DIVIDE_BY_STORAGE,
    SELF_REMAINDER_BY_STORAGE,
    /* Each of these ends a block. It first moves the pointer to its offset. */
    SELF_BRANCH,
    /* Moves by `source` while the cell is not zero. */
    SELF_SCAN,
    SELF_MOVE_BY_CELL,
    SELF_GO_BACK,
    SELF_GO_ON,
    /* Leaves its command to the exact interpreter. */
    SELF_STOP
} self_opcode;

typedef struct {
    bfx_byte opcode, amount;
    /* These count from where the pointer was at the block's start. */
    int16_t offset, source;
    /* Where its command is, counted from the block's position. */
    uint16_t distance;
} self_instruction;

typedef struct self_block {
    /* The offsets of the cells that it may visit. */
    int32_t low, high;
    /* The blocks that follow it if the cell is zero, and if not. NULL until they are needed. */
    struct self_block *next[2];
    size_t next_position[2];
    /* For a branch, the position of the loop's `[`. */
    size_t opener;
    size_t position, size;
    struct self_block *same_hash, *older;
    self_instruction instructions[];
} self_block;

/* The block that starts here, or NULL if there is no room for it. The others stay where they are. */
self_block *self_block_at(size_t position);
/* Frees the blocks, if a write has made them wrong. */
void self_free_stale_blocks(void);

#endif
