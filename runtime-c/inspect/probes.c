/* What a probe shows in any memory, and what -g adds to an error. */
#include "inspect.h"

/* A longer chain of calls is folded in the middle. */
enum { INNER_CALLS = 8, OUTER_CALLS = 4 };
/* The characters of a source line that are shown before the caret, and in all. */
enum { LEAD = 40, SHOWN = 76 };

const bfx_command *bfx_commands;
size_t bfx_command_count;
uint64_t bfx_inspect_flags;
uint64_t *bfx_counts;
bfx_byte (*bfx_source_byte_now)(const bfx_byte *file_text, const bfx_byte *byte);

void bfx_say_character(uint32_t bytes) {
    for (; bytes; bytes >>= 8) bfx_say_byte(bytes & 255);
}

void bfx_say_signed(int64_t number) {
    bfx_say_and_number(number < 0 ? "-" : "", number < 0 ? 0 - (uint64_t)number : (uint64_t)number);
}

int bfx_shows_call(size_t number, size_t count) {
    if (count <= INNER_CALLS + OUTER_CALLS + 1 || number < INNER_CALLS || number >= count - OUTER_CALLS) return 1;
    if (number > INNER_CALLS) return 0;
    bfx_say_and_number("... ", count - INNER_CALLS - OUTER_CALLS);
    bfx_say(" more calls ...\n");
    return 0;
}

static const bfx_byte *after_character(const bfx_byte *text) {
    const int is_lead = *text++ >= 0xc2;
    while (is_lead && *text >> 6 == 2) text++;
    return text;
}

static void show_source_line(const bfx_place *place) {
    const bfx_byte *text = bfx_file_names + place->name, *file_text, *next;
    uint32_t line = 1, column = 1, length = 0, first;
    while (*text++) continue;
    for (file_text = text; line < place->line && *text; text++) line += *text == '\n';
    for (next = text; *next && *next != '\n' && length <= SHOWN; length++) next = after_character(next);
    for (; length > SHOWN && column + LEAD < place->column && *text; column++) text = after_character(text);
    bfx_say(column > 1 ? " ..." : "    ");
    for (first = column; *text && *text != '\n' && column < first + SHOWN; column++)
        for (next = after_character(text); text < next; text++) {
            const bfx_byte byte = bfx_source_byte_now ? bfx_source_byte_now(file_text, text) : *text;
            bfx_say_byte(byte < ' ' ? ' ' : byte);
        }
    bfx_say(*text && *text != '\n' ? "...\n    " : "\n    ");
    for (; first < place->column; first++) bfx_say(" ");
    bfx_say("^\n");
}

static void show_state(void) {
    bfx_show_heading();
    bfx_show_cells();
}

/* An error without a place can strike anywhere, so it has no state to show. */
static void explain(const bfx_place *place, int is_last) {
    if (place && place->line) show_source_line(place);
    if (!is_last) return;
    bfx_explainer = NULL;
    bfx_show_calls();
    if (bfx_state == BFX_STATE_UNKNOWN || (bfx_state == BFX_STATE_AT_ERROR && !bfx_error_place.line)) return;
    bfx_say(bfx_state == BFX_STATE_AT_ERROR ? "state at the error\n" : "state at that place\n");
    show_state();
}

void bfx_inspect_open(uint64_t flags, const void *commands, uint64_t count) {
    bfx_inspect_flags = flags;
    bfx_commands = (const bfx_command *)commands;
    bfx_command_count = (size_t)count;
    if (flags & BFX_EXPLAINS) bfx_explainer = explain;
}

static void trace(const bfx_command *command) {
    if (command->place.name) {
        bfx_say((const char *)bfx_file_names + command->place.name);
        bfx_say(":");
    }
    if (command->place.line) {
        bfx_say_number(command->place.line);
        bfx_say_and_number(":", command->place.column);
    } else {
        bfx_say_and_number("cell ", command->cell);
    }
    bfx_say("\t");
    bfx_say_character(command->character);
    bfx_say("\t");
    bfx_show_cell();
    bfx_say("\n");
}

static int joins_streams(void) {
#if defined(BFX_ON_LINUX) || defined(BFX_ON_POSIX)
    return bfx_system_joins_streams();
#else
    return bfx_system_is_terminal(BFX_STDOUT) && bfx_system_is_terminal(BFX_STDERR);
#endif
}

/* A report that goes where the output does starts on a line of its own. */
static void flush_for_report(void) {
    if (bfx_output_length) bfx_flush();
    if (bfx_last_flushed && bfx_last_flushed != '\n' && joins_streams()) bfx_say("\n");
    bfx_last_flushed = 0;
}

void bfx_observe_command(const bfx_command *command) {
    const int is_traced = command->marks & BFX_IS_TRACED && command->weight;
    if (command->marks & BFX_IS_DUMPED || is_traced) flush_for_report();
    if (command->marks & BFX_IS_DUMPED) {
        bfx_say_place(&command->place);
        bfx_say("state before `");
        bfx_say_character(command->character);
        bfx_say("`\n");
        show_state();
    }
    if (is_traced) trace(command);
}

void bfx_observe(int64_t command) {
    if (command >= 0) bfx_observe_command(&bfx_commands[command]);
    if (command == BFX_AT_CHECKPOINT) BFX_CHECKPOINT();
    if (command != BFX_AT_END || !(bfx_inspect_flags & BFX_DUMPS_AT_END)) return;
    flush_for_report();
    bfx_say_place(&bfx_sites->place);
    bfx_say("state at the end\n");
    show_state();
}

void bfx_refuse_variable(void) {
    flush_for_report();
    bfx_say_place(&bfx_sites->place);
    bfx_say("error: the change of a variable has no effect: only `cell` can be set, to a value that it can hold, outside the code\n");
}
