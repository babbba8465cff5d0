/* Runs decoded blocks. Each tests once that all its cells are plain data, and then needs no other test. */
#include "blocks.h"

/* The plain cells around the pointer, from `low` to before `high`. */
typedef struct {
    bfx_byte *cells, *storage;
    int64_t low, high;
} window;

static int has_plain_storage(const self_frame *frame) {
    const self_place storage = frame->storage;
    return !self_is_locked(storage) && (!storage.index || self_data_around(storage).first <= storage.index);
}

/* Gives whether the block can run from where the pointer is. The memory may grow for that. */
static int open_window(window *w, const self_block *block) {
    const self_frame *frame = self.frame;
    self_area *area = frame->pointer.area;
    const self_range range = self_unlocked_around(frame->pointer);
    const size_t last = frame->pointer.index + (size_t)block->high;
    if ((int64_t)frame->pointer.index + block->low < (int64_t)range.first || last >= range.end) return 0;
    if (!has_plain_storage(frame) || (last >= area->length && !self_extend_ahead(area, last + 1))) return 0;
    w->cells = area->strip.cells;
    w->storage = self_address(frame->storage);
    w->low = (int64_t)range.first;
    w->high = (int64_t)(range.end < area->length ? range.end : area->length);
    return 1;
}

/* Gives NULL if native code can take over there. */
static self_block *find_next(const self_block *block, int way) {
    if (self_entry_at(block->next_position[way])->unit || (way && self_entry_at(block->opener)->unit)) return NULL;
    return self_block_at(block->next_position[way]);
}

/* Runs the block and all that follow it, while they fit the window and their successors are known.
 * Gives the instruction at which that has ended, or NULL if `*current` has not been started. */
static const self_instruction *run_in_window(const window *w, self_block **current, int64_t *pointer) {
    bfx_byte *const cells = w->cells, *const storage = w->storage;
    const int64_t low = w->low, high = w->high;
    self_block *block = *current;
    const self_instruction *now = NULL;
    int64_t index = *pointer, target;
    bfx_byte *p;
start:
    if (index + block->low < low || index + block->high >= high) {
        now = NULL;
        goto stop;
    }
    BFX_BURN(1);
    for (p = cells + index, now = block->instructions;; now++) {
        bfx_byte *const cell = p + now->offset;
        switch (now->opcode) {
        case SELF_ADD: *cell += now->amount; continue;
        case SELF_SET: *cell = now->amount; continue;
        case SELF_MULTIPLY: *cell *= now->amount; continue;
        case SELF_ADD_MULTIPLE: *cell += (bfx_byte)(now->amount * p[now->source]); continue;
        case SELF_MOVE_MULTIPLE:
            *cell += (bfx_byte)(now->amount * p[now->source]);
            p[now->source] = 0;
            continue;
        case SELF_WRITE: bfx_put(*cell); continue;
        case SELF_READ: *cell = self_read(*cell); continue;
        case SELF_EMIT:
            if (self.frame->collected == 255) break;
            self_emit(*cell);
            continue;
        case SELF_TO_STORAGE: *storage = *cell; continue;
        case SELF_SET_BOTH: *cell = *storage = now->amount; continue;
        case SELF_FROM_STORAGE: *cell = *storage; continue;
        case SELF_ADD_STORAGE: *cell += *storage; continue;
        case SELF_SUBTRACT_STORAGE: *cell -= *storage; continue;
        case SELF_MULTIPLY_BY_STORAGE: *cell *= *storage; continue;
        case SELF_DIVIDE_BY_STORAGE:
            if (!*storage) break;
            *cell /= *storage;
            continue;
        case SELF_REMAINDER_BY_STORAGE:
            if (!*storage) break;
            *cell %= *storage;
            continue;
        case SELF_BRANCH:
            /* Two branches predict better than one load that depends on the cell. */
            if (*cell) {
                if (!block->next[1]) break;
                index += now->offset;
                block = block->next[1];
                goto start;
            }
            target = index + now->offset;
            goto go_on;
        case SELF_SCAN:
            for (target = index + now->offset; target >= low && target < high && cells[target];) target += now->source;
            BFX_BURN((target < index ? index - target : target - index) / 4);
            if (target >= low && target < high) goto go_on;
            index = target - now->source - now->offset;
            break;
        case SELF_MOVE_BY_CELL:
            target = index + now->offset + (*cell ^ 128) - 128;
            if (target >= low && target < high) goto go_on;
            break;
        case SELF_GO_BACK:
            target = (int64_t)self.frame->saved.index;
            if (self.frame->saved.area == self.frame->pointer.area) goto go_on;
            break;
        case SELF_GO_ON:
            target = index + now->offset;
        go_on:
            if (!block->next[0]) break;
            index = target;
            block = block->next[0];
            goto start;
        }
        index += now->offset;
        break;
    }
stop:
    *current = block;
    *pointer = index;
    return now;
}

int self_run_blocks(void) {
    self_frame *frame = self.frame;
    self_block *block;
    window w;
    self_free_stale_blocks();
    for (block = self_block_at(frame->next); block && open_window(&w, block);) {
        int64_t index = (int64_t)frame->pointer.index;
        const self_instruction *last = run_in_window(&w, &block, &index);
        self.data_is_paired = 0;
        frame->pointer.index = (size_t)index;
        frame->next = block->position + (last ? last->distance : 0);
        if (!last) continue;
        /* The exact interpreter does this instruction's command. Next time, the way on is known. */
        if (last->opcode >= SELF_BRANCH && last->opcode != SELF_STOP) {
            const int way = last->opcode == SELF_BRANCH && w.cells[index];
            if (!block->next[way]) block->next[way] = find_next(block, way);
        }
        return 1;
    }
    return 0;
}
