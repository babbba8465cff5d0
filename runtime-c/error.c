/* The one error path: flush the output, say where and why on stderr, and exit with 70. */
#include "runtime.h"

const bfx_byte *bfx_file_names;
const uint32_t *bfx_sites;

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

void bfx_say_number(uint64_t number) {
    bfx_byte digits[21];
    digits[20] = 0;
    bfx_say((const char *)bfx_format_decimal(digits + 20, number, 1));
}

void bfx_say_position(uint32_t name_offset, uint64_t line, uint64_t column) {
    bfx_say((const char *)bfx_file_names + name_offset);
    if (line) {
        bfx_say(":");
        bfx_say_number(line);
        bfx_say(":");
        bfx_say_number(column);
    }
    bfx_say(": ");
}

void bfx_begin_error(bfx_site site) {
    const uint32_t *entry = bfx_sites + 3 * site;
    bfx_native_site = 0;
    bfx_try_flush();
    bfx_say_position(entry[0], entry[1], entry[2]);
    bfx_say("error: ");
}

void bfx_end_error(void) {
    bfx_say("\n");
    bfx_exit(70);
}

void bfx_fail(bfx_site site, const char *cause) {
    bfx_begin_error(site);
    bfx_say(cause);
    bfx_end_error();
}

void bfx_out_of_memory(void) {
    bfx_begin_error(0);
    bfx_say("out of memory (the system has no more, or the --max-memory of ");
    bfx_say_number(bfx_memory_limit);
    bfx_say(" bytes is reached)");
    bfx_end_error();
}

void bfx_too_deep(bfx_site site) {
    bfx_fail(site, "the recursion is too deep: the call depth has reached its limit");
}
