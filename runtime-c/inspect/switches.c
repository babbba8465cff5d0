/* --trace-interpreter: where Brainfuck++ leaves native code, and for how much of its run. */
#include "self-modifying/state.h"

/* A bit for each cell as it was loaded, and then one for each position of a command that is new. */
static bfx_byte *reported;
static size_t reported_size;

static uint64_t switch_count, interpreted_time, last_change;
static int is_interpreting;
static bfx_action *later_action;

static int is_first_report(size_t cell) {
    const size_t bit = cell ? cell : self.loaded_code_end + self.command;
    reported = (bfx_byte *)bfx_reserve(reported, &reported_size, bit / 8 + 1);
    if (reported[bit / 8] >> bit % 8 & 1) return 0;
    reported[bit / 8] |= (bfx_byte)(1 << bit % 8);
    return 1;
}

static void report_switch(const char *cause, size_t cell) {
    char quoted[] = "`?` ";
    switch_count++;
    if (!is_first_report(cell)) return;
    bfx_flush();
    quoted[1] = (char)(cell ? self.text[cell - 1] : self.main.strip.cells[self.command]);
    self_say_place(cell);
    bfx_say("note: switched to the interpreter: ");
    bfx_say(quoted[1] > ' ' && quoted[1] <= '~' ? quoted : "this cell ");
    bfx_say(cause);
    bfx_say("\n");
}

static int note_tier(int interprets) {
    const int was_interpreting = is_interpreting;
    if (interprets != was_interpreting) {
        const uint64_t now = bfx_run_time();
        if (was_interpreting) interpreted_time += now - last_change;
        last_change = now;
        is_interpreting = interprets;
    }
    return was_interpreting;
}

static void summarise_switches(void) {
    note_tier(0);
    if (switch_count) {
        bfx_say_place(&bfx_sites->place);
        bfx_say_and_number("note: ", (200 * interpreted_time / (bfx_run_time() + 1) + 1) / 2);
        bfx_say_and_number("% of the run's time was interpreted, after ", switch_count);
        bfx_say(switch_count == 1 ? " switch\n" : " switches\n");
    }
    if (later_action) later_action();
}

void bfx_trace_switches(void) {
    bfx_clock_open();
    self.report_switch = report_switch;
    self.note_tier = note_tier;
    later_action = bfx_before_exit;
    bfx_before_exit = summarise_switches;
}
