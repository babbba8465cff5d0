/* The one error path: flush the output, say where and why on stderr, and exit with 70. */
#include "runtime.h"

const bfx_byte *bfx_file_names;
const bfx_site_entry *bfx_sites;
bfx_site bfx_library_caller;
bfx_place bfx_error_place;
int64_t bfx_noted_index;
enum bfx_state bfx_state;
void (*bfx_explainer)(const bfx_place *place, int is_last);

/* A second place that the error names. */
static const bfx_place *other_place;
static const char *other_role;

/* A line is written in one piece if it fits. */
static bfx_byte said[512];
static size_t said_length;

void bfx_say_byte(uint64_t byte) {
    said[said_length++] = (bfx_byte)byte;
    if (byte != '\n' && said_length < sizeof said) return;
    bfx_system_write(BFX_STDERR, said, said_length);
    said_length = 0;
}

void bfx_say(const char *text) {
    while (*text) bfx_say_byte((bfx_byte)*text++);
}

void bfx_say_digits(uint64_t number, uint64_t least_digits) {
    bfx_byte digits[21];
    digits[20] = 0;
    bfx_say((const char *)bfx_format_decimal(digits + 20, number, least_digits));
}

void bfx_say_number(uint64_t number) { bfx_say_digits(number, 1); }

void bfx_say_and_number(const char *text, uint64_t number) {
    bfx_say(text);
    bfx_say_number(number);
}

void bfx_say_place(const bfx_place *place) {
    bfx_say((const char *)bfx_file_names + place->name);
    if (place->line) {
        bfx_say_and_number(":", place->line);
        bfx_say_and_number(":", place->column);
    }
    bfx_say(": ");
}

/* An error in the library is the user's, at the call that led there. */
void bfx_say_site(bfx_site site) {
    const bfx_site_entry *entry = &bfx_sites[site];
    if (entry->library_cause) {
        other_place = &entry->place;
        other_role = "note: it happened here, inside the library\n";
        entry = &bfx_sites[entry->caller ? entry->caller : bfx_library_caller];
    } else if (entry->caller) {
        other_place = &bfx_sites[entry->caller].place;
        other_role = "note: called from here\n";
    }
    bfx_error_place = entry->place;
    bfx_say_place(&entry->place);
}

static void flush_for_error(void) {
    bfx_native_site = 0;
    bfx_try_flush();
}

void bfx_begin_error(bfx_site site) {
    flush_for_error();
    bfx_say_site(site);
    bfx_say("error: ");
}

void bfx_explain_error(void) {
    bfx_say("\n");
    if (bfx_explainer) bfx_explainer(&bfx_error_place, 0);
    if (other_place) {
        bfx_say_place(other_place);
        bfx_say(other_role);
    }
    if (bfx_explainer) bfx_explainer(other_place, 1);
}

void bfx_end_error(void) {
    bfx_explain_error();
    bfx_exit(70);
}

void bfx_fail(bfx_site site, const char *cause) {
    bfx_begin_error(site);
    bfx_say(cause);
    bfx_end_error();
}

void bfx_out_of_memory(enum bfx_refuser refuser) {
    flush_for_error();
#if defined(BFX_STOPS)
    bfx_say_rough_place();
#else
    bfx_say_site(0);
#endif
    if (refuser == BFX_BY_LIMIT) {
        bfx_say_and_number("error: out of memory: the program has reached its limit of ", bfx_memory_limit);
        bfx_say(" bytes (--max-memory)");
    } else {
        bfx_say("error: out of memory: the system has refused to give more");
    }
    /* Showing the calls may take a little. */
    bfx_memory_limit += 1 << 20;
    bfx_end_error();
}

void bfx_too_deep(bfx_site site) {
    bfx_fail(site, "the recursion is too deep: the call depth has reached its limit");
}
