/* Shows the tape of Brainfuck and BFPP. */
#include "inspect/inspect.h"

int64_t bfx_cell_size;

void bfx_inspect_tape(uint64_t size) { bfx_cell_size = (int64_t)size; }

bfx_byte *bfx_probe(bfx_byte *p, int64_t command) {
    const int64_t offset = p - bfx_origin;
    /* A division would slow each checkpoint down, and ARMv7 has no helper for a signed one. */
    const int64_t distance = (offset < 0 ? -offset : offset) >> (bfx_cell_size == 8 ? 3 : bfx_cell_size >> 1);
    bfx_noted_index = offset < 0 ? -distance : distance;
    bfx_observe(command);
    return p;
}

uint64_t bfx_tape_value(int64_t index) {
    const void *address = bfx_origin + index * bfx_cell_size;
    if (bfx_cell_size == 1) return *(const uint8_t *)address;
    if (bfx_cell_size == 2) return *(const uint16_t *)address;
    return bfx_cell_size == 4 ? *(const uint32_t *)address : *(const uint64_t *)address;
}

static const char *label_of_tape(int64_t row, int64_t *number) {
    (void)row, (void)number;
    return "value";
}

void bfx_show_heading(void) {
    bfx_say("  pointer ");
    bfx_say_signed(bfx_noted_index);
    bfx_say("\n");
}

void bfx_show_cells(void) {
    bfx_table shown = {"cell", label_of_tape, NULL, 0, 0};
    int64_t first, end, index;
    shown.index = bfx_noted_index;
    bfx_begin_table(&shown);
    bfx_add_to_table(0, shown.index, bfx_tape_value(shown.index), BFX_HAS_POINTER);
    bfx_tape_extent(&first, &end);
    /* Outwards, so that the table fills with the nearest at once. */
    for (index = shown.index + 1; index * bfx_cell_size < end; index++) bfx_add_to_table(0, index, bfx_tape_value(index), 0);
    for (index = shown.index - 1; index * bfx_cell_size >= first; index--) bfx_add_to_table(0, index, bfx_tape_value(index), 0);
    bfx_end_table();
}

void bfx_show_cell(void) {
    bfx_say("[");
    bfx_say_signed(bfx_noted_index);
    bfx_say_and_number("] = ", bfx_tape_value(bfx_noted_index));
}

void bfx_show_calls(void) {}
