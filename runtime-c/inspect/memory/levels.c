/* Shows BFLX's levels and registers. */
#include "inspect/inspect.h"

void bfx_inspect_levels(uint64_t size) { (void)size; }

bfx_byte *bfx_probe(bfx_byte *p, int64_t command) {
    bfx_current_level->pointer.at = p;
    bfx_noted_index = p - bfx_current_level->first.at;
    bfx_observe(command);
    return p;
}

static unsigned register_value(int number) { return *(const bfx_byte *)&bfx_registers[number]; }

static const char *label_of_level(int64_t row, int64_t *number) {
    *number = row;
    return "level ";
}

void bfx_show_heading(void) {
    bfx_say_and_number("  level ", (uint64_t)(bfx_current_level - bfx_bottom_level));
    bfx_say_and_number(", index ", (uint64_t)bfx_noted_index);
    bfx_say_and_number(", length ", (uint64_t)(bfx_current_level->end.at - bfx_current_level->first.at));
    bfx_say("\n");
}

void bfx_show_cells(void) {
    bfx_table shown = {"index", label_of_level, NULL, 0, 0};
    const bfx_level *level;
    const bfx_byte *address;
    int number;
    shown.row = bfx_current_level - bfx_bottom_level;
    shown.index = bfx_noted_index;
    bfx_say("  registers");
    for (number = 0; number < BFX_LEVEL_REGISTERS; number++) {
        const int is_selected = (unsigned)number == register_value(BFX_SELECTION);
        bfx_say_and_number(is_selected ? " [" : " ", register_value(number));
        bfx_say(is_selected ? "]" : "");
    }
    bfx_say("\n");
    bfx_begin_table(&shown);
    for (level = bfx_bottom_level; level <= bfx_top_level; level++)
        for (address = level->first.at; address < level->end.at; address++)
            bfx_add_to_table(level - bfx_bottom_level, address - level->first.at, *address,
                             level == bfx_current_level && address == level->pointer.at ? BFX_HAS_POINTER : 0);
    bfx_end_table();
}

void bfx_show_cell(void) {
    bfx_say_and_number("[", (uint64_t)(bfx_current_level - bfx_bottom_level));
    bfx_say_and_number(", ", (uint64_t)bfx_noted_index);
    bfx_say_and_number("] = ", *bfx_current_level->pointer.at);
}

void bfx_show_calls(void) {}
