/* Writes the counts when the program ends. Counter 0 has the commands that are not in the source. */
#include "inspect.h"

enum { LOOPS_IN_SUMMARY = 5, MOST_DIGITS = 20 };

int64_t bfx_scan_start;

static const char *profile_path;
static const bfx_byte *profile_text;
static size_t profile_length;
static const uint32_t *profile_holes;

void bfx_count_native(uint64_t slot) { bfx_counts[BFX_CALL_COUNTERS + slot]++; }

static uint64_t saturating_sum(uint64_t a, uint64_t b) { return a + b < a ? UINT64_MAX : a + b; }

static uint64_t commands_run(const bfx_command *command) {
    const uint64_t runs = bfx_counts[command->counter];
    return bfx_product_fits(runs, command->weight) ? runs * command->weight : UINT64_MAX;
}

/* A hole has a counter's value, or else how many since the last such hole were not zero. */
static uint64_t filling(uint32_t hole, uint64_t *hits) {
    const uint64_t count = hole == UINT32_MAX ? *hits : bfx_counts[hole];
    *hits = hole == UINT32_MAX ? 0 : *hits + (count != 0);
    return count;
}

static int save_profile(void) {
    uint64_t hits = 0;
    size_t size = profile_length + 1, i;
    const uint32_t *hole = profile_holes;
    bfx_byte digits[MOST_DIGITS], *bytes, *end, *digit;
    for (i = 0; i < profile_length; i++) size += profile_text[i] ? 0 : MOST_DIGITS;
    if (!(bytes = end = (bfx_byte *)bfx_system_allocate(size))) return 0;
    for (i = 0; i < profile_length; i++) {
        if (profile_text[i]) *end++ = profile_text[i];
        else for (digit = bfx_format_decimal(digits + MOST_DIGITS, filling(*hole++, &hits), 1); digit < digits + MOST_DIGITS;) *end++ = *digit++;
    }
    if (bfx_system_save(profile_path, bytes, (size_t)(end - bytes))) return 1;
    /* Half a profile would mislead. */
    bfx_system_save(profile_path, bytes, 0);
    return 0;
}

/* A loop counts with its own commands, and without those of the loops inside it. Arithmetic takes
 * next to no time, so the shares are of the rest. */
static void summarise(void) {
    uint64_t total = bfx_counts[0], arithmetic = 0;
    uint64_t *of_loops = (uint64_t *)bfx_system_allocate((bfx_command_count + 1) * sizeof total);
    size_t i, rank, hottest;
    if (!of_loops) return;
    for (i = 0; i < bfx_command_count; i++) {
        const bfx_command *command = &bfx_commands[i];
        if (command->marks & BFX_IS_ARITHMETIC) {
            arithmetic = saturating_sum(arithmetic, commands_run(command));
        } else {
            total = saturating_sum(total, commands_run(command));
            of_loops[command->loop] = saturating_sum(of_loops[command->loop], commands_run(command));
        }
    }
    bfx_say_place(&bfx_sites->place);
    bfx_say_number(saturating_sum(total, arithmetic));
    bfx_say(" commands ran\n");
    if (arithmetic) {
        bfx_say_place(&bfx_sites->place);
        bfx_say_number(arithmetic);
        bfx_say(" of them in loops that became arithmetic, which take no share of the time\n");
    }
    for (rank = 0; rank < LOOPS_IN_SUMMARY; rank++) {
        for (of_loops[hottest = 0] = 0, i = 1; i <= bfx_command_count; i++)
            if (of_loops[i] > of_loops[hottest]) hottest = i;
        if (!hottest) return;
        bfx_say_place(&bfx_commands[hottest - 1].place);
        bfx_say_number(of_loops[hottest]);
        bfx_say_and_number(" in this loop (", total >> 56 ? of_loops[hottest] / (total / 100) : 100 * of_loops[hottest] / total);
        bfx_say("%)\n");
        of_loops[hottest] = 0;
    }
}

static void finish_profile(void) {
    if (!save_profile()) {
        bfx_say_place(&bfx_sites->place);
        bfx_say("warning: cannot write the profile `");
        bfx_say(profile_path);
        bfx_say("`\n");
    }
    if (bfx_inspect_flags & BFX_SUMMARISES) summarise();
}

void bfx_profile_open(uint64_t counter_count, const bfx_byte *path, const bfx_byte *text, uint64_t length, const void *holes) {
    bfx_counts = (uint64_t *)bfx_system_allocate((size_t)counter_count * sizeof *bfx_counts);
    if (!bfx_counts) bfx_out_of_memory(BFX_BY_SYSTEM);
    profile_path = (const char *)path;
    profile_text = text;
    profile_length = (size_t)length;
    profile_holes = (const uint32_t *)holes;
    bfx_before_exit = finish_profile;
}
