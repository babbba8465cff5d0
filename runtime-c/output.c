/* Buffered output. A timer or a signal may write the buffer out behind the program's back. */
#include "runtime.h"
#include "streams.h"

/* Without a timer, a terminal gets this many bytes at once after each read, and then lines. */
#define EAGER_BYTES 4096

volatile bfx_byte bfx_output[BFX_BUFFER_SIZE];
volatile uint64_t bfx_output_length;
uint64_t bfx_output_limit;
bfx_byte bfx_last_flushed;

static enum { WHEN_FULL, BY_TIMER, EAGERLY, BY_LINE, BY_BYTE } pace;
static unsigned eager_bytes_written;

/* Only the program resets the buffer's length, so others note how far they have written it. */
static volatile size_t already_written;
static volatile enum bfx_outcome first_failure;
static volatile long is_being_written;
static bfx_action *volatile after_writing;

static int begin_writing(void) {
#if defined(_MSC_VER)
    return !_InterlockedExchange(&is_being_written, 1);
#elif defined(__GNUC__) && (defined(_WIN32) || defined(BFX_SHARES_STDIO))
    return !__sync_lock_test_and_set(&is_being_written, 1);
#else
    /* With one thread, a handler that comes between the test and the store ends before it. */
    return is_being_written ? 0 : (int)(is_being_written = 1);
#endif
}

static void write_waiting_bytes(void) {
    size_t first = already_written, end = (size_t)bfx_output_length;
    already_written = end;
    if (!first_failure) first_failure = stdio_flush();
    if (!first_failure) first_failure = bfx_system_write(BFX_STDOUT, (const bfx_byte *)bfx_output + first, end - first);
}

static void end_writing(void) {
    is_being_written = 0;
    if (after_writing) after_writing();
}

void bfx_flush_behind(bfx_action *then) {
    if (then) after_writing = then;
    if (!begin_writing()) return;
    write_waiting_bytes();
    end_writing();
}

#if defined(BFX_SHARES_SIGNALS)
/* No native runs while output waits, and only then do signals need catching. */
static int is_waiting;

static void set_waiting(int is_now_waiting) {
    if (is_waiting != is_now_waiting && pace != BY_BYTE) bfx_system_catch_endings(is_waiting = is_now_waiting);
    if (pace == WHEN_FULL) bfx_output_limit = is_waiting ? BFX_BUFFER_SIZE : 1;
}
#else
#define set_waiting(is_now_waiting) (void)0
#endif

void bfx_output_open(uint64_t flush_rule) {
    if (flush_rule == BFX_FLUSH_BYTE) pace = BY_BYTE;
    else if (bfx_system_is_terminal(BFX_STDOUT)) pace = bfx_system_tick(0) ? BY_TIMER : EAGERLY;
    if (flush_rule == BFX_FLUSH_LINE) pace = BY_LINE;
    bfx_output_limit = pace == WHEN_FULL ? BFX_BUFFER_SIZE : 1;
    set_waiting(0);
}

enum bfx_outcome bfx_try_flush(void) {
    if (pace == BY_TIMER && bfx_output_limit > 1) {
        bfx_system_tick(0);
        bfx_output_limit = 1;
    }
    while (!begin_writing()) continue;
    write_waiting_bytes();
    if (bfx_output_length) bfx_last_flushed = bfx_output[bfx_output_length - 1];
    bfx_output_length = already_written = 0;
    end_writing();
    set_waiting(0);
    return first_failure;
}

void bfx_flush(void) {
    enum bfx_outcome outcome = bfx_try_flush();
    BFX_BURN(256);
    /* 141 is what a shell reports for SIGPIPE, which ends the program where it is not ignored. */
    if (outcome == BFX_PIPE_CLOSED) bfx_exit(141);
    if (outcome == BFX_FAILED) bfx_fail(0, "cannot write the output");
}

void bfx_flush_for_input(void) {
    eager_bytes_written = 0;
    bfx_flush();
}

void bfx_spill(void) {
    size_t length = (size_t)bfx_output_length;
    set_waiting(1);
    if (length == BFX_BUFFER_SIZE || pace == BY_BYTE) {
        bfx_flush();
    } else if (pace == BY_TIMER) {
        bfx_output_limit = BFX_BUFFER_SIZE;
        bfx_system_tick(1);
    } else if (pace == EAGERLY && eager_bytes_written < EAGER_BYTES) {
        eager_bytes_written++;
        bfx_flush();
    } else if (pace != WHEN_FULL && bfx_output[length - 1] == '\n') {
        bfx_flush();
    }
}

void bfx_put(uint64_t byte) {
    uint64_t length = bfx_output_length;
    bfx_output[length] = (bfx_byte)byte;
    bfx_output_length = ++length;
    if (length >= bfx_output_limit) bfx_spill();
}

void bfx_put_bytes(const bfx_byte *bytes, uint64_t count) {
    uint64_t length = bfx_output_length;
    if (length + count < bfx_output_limit) {
        while (count--) bfx_output[length++] = *bytes++;
        bfx_output_length = length;
    } else {
        while (count--) bfx_put(*bytes++);
    }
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

/* All three digits are stored whatever the number, so that no branch depends on it. */
void bfx_put_decimal_byte(uint64_t number, uint64_t least_digits) {
    const unsigned byte = (bfx_byte)number, hundreds = byte / 100, tens = byte / 10;
    uint64_t length = bfx_output_length;
    if (length + 3 >= bfx_output_limit) {
        bfx_put_decimal(number, least_digits);
        return;
    }
    bfx_output[length] = (bfx_byte)('0' + hundreds);
    length += (hundreds > 0) | (least_digits > 2);
    bfx_output[length] = (bfx_byte)('0' + tens - 10 * hundreds);
    length += (tens > 0) | (least_digits > 1);
    bfx_output[length] = (bfx_byte)('0' + byte - 10 * tens);
    bfx_output_length = length + 1;
}
