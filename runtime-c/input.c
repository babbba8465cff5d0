/* Buffered input. */
#include "runtime.h"
#include "streams.h"

static bfx_byte input[BFX_BUFFER_SIZE];
static size_t input_next, input_end;

static BFX_NOINLINE int read_more(void) {
    long count;
    if (!stdio_holds_input()) bfx_flush_for_input();
    input_end -= input_next;
    memmove(input, input + input_next, input_end);
    input_next = 0;
    count = stdio_read(input + input_end, sizeof input - input_end);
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
    if (input_next == input_end) {
        if (stdio_holds_input()) return (uint64_t)stdio_take_byte();
        if (!read_more()) return at_end;
    }
    return input[input_next++];
}
