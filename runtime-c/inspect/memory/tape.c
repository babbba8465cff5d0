/* Shows the tape of Brainfuck and BFPP. */
#include "inspect/inspect.h"

static int64_t cell_size;

void bfx_inspect_tape(uint64_t size) { cell_size = (int64_t)size; }

bfx_byte *bfx_probe(bfx_byte *p, int64_t command) {
    const int64_t offset = p - bfx_origin;
    /* A division would slow each checkpoint down, and ARMv7 has no helper for a signed one. */
    const int64_t distance = (offset < 0 ? -offset : offset) >> (cell_size == 8 ? 3 : cell_size >> 1);
    bfx_noted_index = offset < 0 ? -distance : distance;
    bfx_observe(command);
    return p;
}

static uint64_t value_at(int64_t index) {
    const void *address = bfx_origin + index * cell_size;
    if (cell_size == 1) return *(const uint8_t *)address;
    if (cell_size == 2) return *(const uint16_t *)address;
    return cell_size == 4 ? *(const uint32_t *)address : *(const uint64_t *)address;
}

static const char *label_of_tape(int64_t row, int64_t *number) {
    (void)row, (void)number;
    return "value";
}

void bfx_show_state(void) {
    bfx_table shown = {"cell", label_of_tape, NULL, 0, 0};
    int64_t first, end, index;
    shown.index = bfx_noted_index;
    bfx_say("  pointer ");
    bfx_say_signed(shown.index);
    bfx_say("\n");
    bfx_begin_table(&shown);
    bfx_add_to_table(0, shown.index, value_at(shown.index), BFX_HAS_POINTER);
    bfx_tape_extent(&first, &end);
    /* Outwards, so that the table fills with the nearest at once. */
    for (index = shown.index + 1; index * cell_size < end; index++) bfx_add_to_table(0, index, value_at(index), 0);
    for (index = shown.index - 1; index * cell_size >= first; index--) bfx_add_to_table(0, index, value_at(index), 0);
    bfx_end_table();
}

void bfx_show_cell(void) {
    bfx_say("[");
    bfx_say_signed(bfx_noted_index);
    bfx_say_and_number("] = ", value_at(bfx_noted_index));
}

void bfx_show_calls(void) {}
