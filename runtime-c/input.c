/* Buffered input. */
#include "runtime.h"
#include "streams.h"

bfx_byte bfx_input[BFX_BUFFER_SIZE];
uint64_t bfx_input_next, bfx_input_end;

/* Through these, only the programs that ask for a convention link its code. */
typedef uint64_t bfx_getter(void);
static bfx_source *other_source, *outermost_wrapper;
static bfx_getter *after_carriage_return;

static const bfx_byte *given;
static size_t given_count;

/* With --keys, every byte has to pass the test for Ctrl-D. */
#if defined(BFX_KEYS)
#define is_stdio_next() 0
#else
#define is_stdio_next() (stdio_holds_input() && !other_source)
#endif

static BFX_NOINLINE int read_more(void) {
    bfx_source *const source = other_source ? other_source : outermost_wrapper ? outermost_wrapper : stdio_read;
    long count;
    if (!stdio_holds_input() && !other_source) bfx_flush_for_input();
    bfx_input_end -= bfx_input_next;
    memmove(bfx_input, bfx_input + bfx_input_next, (size_t)bfx_input_end);
    bfx_input_next = 0;
    count = source(bfx_input + bfx_input_end, sizeof bfx_input - (size_t)bfx_input_end);
    if (count < 0) bfx_fail(0, "cannot read the input");
    bfx_input_end += (size_t)count;
    return count > 0;
}

unsigned bfx_peek(size_t ahead) {
    while (bfx_input_end - bfx_input_next <= ahead)
        if (!read_more()) return BFX_END_OF_INPUT;
    return bfx_input[bfx_input_next + ahead];
}

uint64_t bfx_get(uint64_t at_end) {
    uint64_t byte;
    if (bfx_input_next == bfx_input_end && is_stdio_next()) byte = (uint64_t)stdio_take_byte();
    else if (bfx_input_next < bfx_input_end || read_more()) byte = bfx_input[bfx_input_next++];
    else return at_end;
    return BFX_UNLIKELY(byte == '\r' && after_carriage_return) ? after_carriage_return() : byte;
}

static long read_given(bfx_byte *bytes, size_t count) {
    if (count >= given_count) {
        count = given_count;
        other_source = NULL;
    }
    memcpy(bytes, given, count);
    given += count;
    given_count -= count;
    return (long)count;
}

void bfx_give_input(const bfx_byte *bytes, uint64_t count) {
    given = bytes;
    given_count = (size_t)count;
    other_source = read_given;
}

static uint64_t line_end_or_carriage_return(void) {
    const unsigned next = bfx_peek(0);
    if (next == '\n') return bfx_input[bfx_input_next++];
    if (bfx_input_end - bfx_input_next == 1 && !given && stdio_give_back(next)) bfx_input_next++;
    return '\r';
}

void bfx_drop_carriage_returns(void) { after_carriage_return = line_end_or_carriage_return; }

bfx_source *bfx_wrap_input(bfx_source *wrapper) {
    bfx_source *const inner = outermost_wrapper ? outermost_wrapper : stdio_read;
    outermost_wrapper = wrapper;
    return inner;
}
