/* Buffered input and output. */
#include "runtime.h"

bfx_byte bfx_output[BFX_BUFFER_SIZE];
uint64_t bfx_output_length, bfx_output_limit;

static bfx_byte input[BFX_BUFFER_SIZE];
static size_t input_next, input_end;

static enum bfx_outcome hand_over_output(int push) {
    size_t length = (size_t)bfx_output_length;
    bfx_output_length = 0;
    return bfx_system_write(BFX_STDOUT, bfx_output, length, push);
}

static void check_written(enum bfx_outcome outcome) {
    /* 141 is what a shell reports for SIGPIPE, which ends the program where it is not ignored. */
    if (outcome == BFX_PIPE_CLOSED) bfx_system_exit(141);
    if (outcome == BFX_FAILED) bfx_fail(0, "cannot write the output");
}

enum bfx_outcome bfx_try_flush(void) { return hand_over_output(1); }

void bfx_flush(void) { check_written(bfx_try_flush()); }

void bfx_spill(void) {
    if (bfx_output_length == BFX_BUFFER_SIZE || bfx_output[bfx_output_length - 1] == '\n')
        check_written(hand_over_output(0));
}

void bfx_put(uint64_t byte) {
    uint64_t length = bfx_output_length;
    bfx_output[length] = (bfx_byte)byte;
    bfx_output_length = ++length;
    if (length >= bfx_output_limit) bfx_spill();
}

void bfx_put_bytes(const bfx_byte *bytes, uint64_t count) {
    while (count--) bfx_put(*bytes++);
}

void bfx_put_cells(const bfx_byte *p, const void *items, uint64_t count) {
    const uint32_t *item = (const uint32_t *)items;
    for (; count--; item++) bfx_put(p[(int32_t)(*item >> 8 ^ 0x8000) - 0x8000] + *item);
}

void bfx_put_text(const char *text) {
    while (*text) bfx_put((bfx_byte)*text++);
}

bfx_byte *bfx_format_decimal(bfx_byte *end, uint64_t number, uint64_t least_digits) {
    bfx_byte *digit = end;
    for (; number || (uint64_t)(end - digit) < least_digits; number /= 10)
        *--digit = (bfx_byte)('0' + number % 10);
    return digit;
}

void bfx_put_decimal(uint64_t number, uint64_t least_digits) {
    bfx_byte digits[20];
    bfx_byte *first = bfx_format_decimal(digits + 20, number, least_digits);
    bfx_put_bytes(first, (uint64_t)(digits + 20 - first));
}

void bfx_put_hex(uint64_t byte, uint64_t letter_a) {
    int shift;
    for (shift = 4; shift >= 0; shift -= 4) {
        uint64_t digit = byte >> shift & 15;
        bfx_put(digit < 10 ? '0' + digit : letter_a + digit - 10);
    }
}

static BFX_NOINLINE int read_more(void) {
    long count;
    bfx_flush();
    input_end -= input_next;
    memmove(input, input + input_next, input_end);
    input_next = 0;
    count = bfx_system_read(input + input_end, sizeof input - input_end);
    if (count < 0) bfx_fail(0, "cannot read the input");
    input_end += (size_t)count;
    return count > 0;
}

unsigned bfx_peek(size_t ahead) {
    while (input_end - input_next <= ahead)
        if (!read_more()) return BFX_END_OF_INPUT;
    return input[input_next + ahead];
}

uint64_t bfx_get(uint64_t at_end) {
    if (input_next == input_end && !read_more()) return at_end;
    return input[input_next++];
}
