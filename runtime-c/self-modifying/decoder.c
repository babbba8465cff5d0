/* Decodes blocks, and keeps them by their positions. */
#include "blocks.h"

#define MOST_INSTRUCTIONS 128
/* A block or a loop in it has at most this many cells, so that offsets fit 16 bits. */
#define LONGEST_STRETCH 4096
/* A loop that adds to more cells than this stays a loop. */
#define MOST_TARGETS 8
#define BUCKETS 1024

static self_block *buckets[BUCKETS], *newest_block;

typedef struct {
    self_block *block;
    self_instruction *instructions;
    size_t count, position;
    int offset;
} decoder;

/* What one iteration of a loop does, if it only moves and adds. */
typedef struct {
    int low, high, shift, target_count, offsets[MOST_TARGETS];
    bfx_byte own_amount, amounts[MOST_TARGETS];
} simple_loop;

static self_instruction *add_instruction(decoder *d, self_opcode opcode, unsigned amount) {
    self_instruction *instruction = &d->instructions[d->count++];
    instruction->opcode = (bfx_byte)opcode;
    instruction->amount = (bfx_byte)amount;
    instruction->offset = instruction->source = (int16_t)d->offset;
    instruction->distance = (uint16_t)(d->position - d->block->position);
    return instruction;
}

static void visit(decoder *d, int offset) {
    if (offset < d->block->low) d->block->low = offset;
    if (offset > d->block->high) d->block->high = offset;
}

/* The latest instruction, if it has this opcode. */
static self_instruction *latest(decoder *d, self_opcode opcode) {
    return d->count && d->instructions[d->count - 1].opcode == opcode ? &d->instructions[d->count - 1] : NULL;
}

static void add_to_cell(decoder *d, unsigned amount) {
    self_instruction *last = latest(d, SELF_SET) ? latest(d, SELF_SET) : latest(d, SELF_ADD);
    if (last && last->offset == d->offset) last->amount = (bfx_byte)(last->amount + amount);
    else add_instruction(d, SELF_ADD, amount);
}

static void copy_to_storage(decoder *d) {
    self_instruction *last = latest(d, SELF_SET);
    if (last && last->offset == d->offset) last->opcode = SELF_SET_BOTH;
    else add_instruction(d, SELF_TO_STORAGE, 0);
}

/* Arithmetic with a constant goes through the storage: in `3$<=`, the `=` just adds 48. */
static void use_storage(decoder *d, self_opcode opcode) {
    const self_instruction *constant = latest(d, SELF_SET_BOTH);
    if (!constant) add_instruction(d, opcode, 0);
    else if (opcode == SELF_FROM_STORAGE) add_instruction(d, SELF_SET, constant->amount);
    else if (opcode == SELF_ADD_STORAGE) add_to_cell(d, constant->amount);
    else if (opcode == SELF_SUBTRACT_STORAGE) add_to_cell(d, 256u - constant->amount);
    else add_instruction(d, SELF_MULTIPLY, constant->amount);
}

static int add_to_target(simple_loop *loop, unsigned amount) {
    bfx_byte *sum = &loop->own_amount;
    int index = 0;
    if (loop->shift) {
        while (index < loop->target_count && loop->offsets[index] != loop->shift) index++;
        if (index == MOST_TARGETS) return 0;
        if (index == loop->target_count) loop->offsets[loop->target_count++] = loop->shift;
        sum = &loop->amounts[index];
    }
    *sum = (bfx_byte)(*sum + amount);
    return 1;
}

static int is_simple_loop(size_t opener, size_t closer, simple_loop *loop) {
    size_t position;
    memset(loop, 0, sizeof *loop);
    if (closer - opener > LONGEST_STRETCH) return 0;
    for (position = opener + 1; position < closer; position++) {
        const bfx_byte command = self.main.strip.cells[position];
        if (self_is_volatile(position)) return 0;
        if (command == '>' || command == '<') loop->shift += command == '>' ? 1 : -1;
        else if (self_kinds[command] && !((command == '+' || command == '-') && add_to_target(loop, command == '+' ? 1 : 255))) return 0;
        if (loop->shift < loop->low) loop->low = loop->shift;
        if (loop->shift > loop->high) loop->high = loop->shift;
    }
    return 1;
}

/* The loop counts its cell down or up to zero. */
static void add_multiplication(decoder *d, const simple_loop *loop) {
    int index;
    visit(d, d->offset + loop->low);
    visit(d, d->offset + loop->high);
    if (!loop->target_count) add_instruction(d, SELF_SET, 0);
    for (index = 0; index < loop->target_count; index++) {
        const self_opcode opcode = index + 1 < loop->target_count ? SELF_ADD_MULTIPLE : SELF_MOVE_MULTIPLE;
        const unsigned factor = loop->own_amount == 1 ? 256u - loop->amounts[index] : loop->amounts[index];
        add_instruction(d, opcode, factor)->offset = (int16_t)(d->offset + loop->offsets[index]);
    }
}

/* Gives 0, so that the block ends. */
static int end_with(decoder *d, self_opcode opcode, size_t next) {
    add_instruction(d, opcode, 0);
    d->block->next_position[0] = next;
    return 0;
}

static int decode_bracket(decoder *d) {
    const size_t partner = self_is_paired_nearby(d->position) ? self_partner(d->position) : 0;
    const size_t opener = partner < d->position ? partner : d->position, closer = partner + d->position - opener;
    simple_loop loop;
    if (!partner || (opener < self.code_end) != (closer < self.code_end)) return end_with(d, SELF_STOP, 0);
    /* In the code, any change of a bracket drops all blocks. */
    if (opener >= self.code_end) self_watch(opener, closer + 1);
    if (opener == d->position && is_simple_loop(opener, closer, &loop)) {
        const int is_straight = loop.high - loop.low == (loop.shift < 0 ? -loop.shift : loop.shift);
        self_watch(opener, closer + 1);
        if (!loop.shift && (loop.own_amount == 1 || loop.own_amount == 255)) {
            add_multiplication(d, &loop);
            d->position = closer;
            return 1;
        }
        if (loop.shift && is_straight && !loop.own_amount && !loop.target_count) {
            end_with(d, SELF_SCAN, closer + 1);
            d->instructions[d->count - 1].source = (int16_t)loop.shift;
            return 0;
        }
    }
    d->block->opener = opener;
    d->block->next_position[1] = opener + 1;
    return end_with(d, SELF_BRANCH, closer + 1);
}

/* Gives whether the block goes on. */
static int decode_command(decoder *d) {
    const bfx_byte command = self_meaning_of(self.main.strip.cells[d->position]);
    if (self_is_volatile(d->position)) return end_with(d, SELF_STOP, 0);
    switch (command) {
    case '>': visit(d, ++d->offset); break;
    case '<': visit(d, --d->offset); break;
    case '+': add_to_cell(d, 1); break;
    case '-': add_to_cell(d, 255); break;
    case '.': add_instruction(d, SELF_WRITE, 0); break;
    case ',': add_instruction(d, SELF_READ, 0); break;
    case '^': add_instruction(d, SELF_EMIT, 0); break;
    case '$': copy_to_storage(d); break;
    case '!': use_storage(d, SELF_FROM_STORAGE); break;
    case '=': use_storage(d, SELF_ADD_STORAGE); break;
    case '_': use_storage(d, SELF_SUBTRACT_STORAGE); break;
    case '*': use_storage(d, SELF_MULTIPLY_BY_STORAGE); break;
    case '/': add_instruction(d, SELF_DIVIDE_BY_STORAGE, 0); break;
    case '%': add_instruction(d, SELF_REMAINDER_BY_STORAGE, 0); break;
    case ':': return end_with(d, SELF_MOVE_BY_CELL, d->position + 1);
    case 'x': return end_with(d, SELF_GO_BACK, d->position + 1);
    case '#': return end_with(d, SELF_GO_ON, self_comment_end(d->position) + 1);
    case '[':
    case ']': return decode_bracket(d);
    default:
        if (self_digit_of(command) >= 0) add_instruction(d, SELF_SET, 16u * (unsigned)self_digit_of(command));
        else if (self_kinds[command]) return end_with(d, SELF_STOP, 0);
    }
    return 1;
}

static self_block *decode(size_t position) {
    self_instruction instructions[MOST_INSTRUCTIONS];
    self_block header, *block;
    decoder d;
    memset(&header, 0, sizeof header);
    d.block = &header, d.instructions = instructions, d.count = 0, d.offset = 0;
    for (d.position = header.position = position;; d.position++) {
        const int is_full = d.count + MOST_TARGETS >= MOST_INSTRUCTIONS || d.position - position >= LONGEST_STRETCH;
        if (!(is_full || d.position >= self.main.length ? end_with(&d, SELF_GO_ON, d.position) : decode_command(&d))) break;
    }
    header.size = sizeof header + d.count * sizeof *instructions;
    if (!bfx_can_spare(header.size)) return NULL;
    /* A command that is left to the exact interpreter may change without harm. */
    self_watch(position, d.position + (instructions[d.count - 1].opcode != SELF_STOP));
    block = (self_block *)bfx_allocate(header.size);
    memcpy(block, &header, sizeof header);
    memcpy(block->instructions, instructions, d.count * sizeof *instructions);
    return block;
}

self_block *self_block_at(size_t position) {
    self_block **bucket = &buckets[position % BUCKETS], *block = *bucket;
    while (block && block->position != position) block = block->same_hash;
    if (block || position - 1 >= self.main.length - 1 || !(block = decode(position))) return block;
    block->same_hash = *bucket;
    block->older = newest_block;
    return *bucket = newest_block = block;
}

void self_free_stale_blocks(void) {
    while (self.blocks_are_stale && newest_block) {
        self_block *block = newest_block;
        newest_block = block->older;
        buckets[block->position % BUCKETS] = NULL;
        bfx_release(block, block->size);
    }
    self.blocks_are_stale = 0;
}
