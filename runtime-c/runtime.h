/* What compiled programs and the runtime's files know of each other.
 *
 * Compiled code passes only pointers and 64-bit integers, so that one lowering fits every ABI.
 * Every variable starts as zero and stands outside functions, so that a library can reset it. */
#ifndef BFX_RUNTIME_H
#define BFX_RUNTIME_H

#include "platform/choice.h"

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define BFX_NORETURN __attribute__((noreturn, cold))
#define BFX_NOINLINE __attribute__((noinline))
#define BFX_COLD __attribute__((noinline, cold))
#define BFX_INLINE inline __attribute__((unused))
#define BFX_LIKELY(test) __builtin_expect(!!(test), 1)
#define BFX_UNLIKELY(test) __builtin_expect(!!(test), 0)
/* For a constant size. A freestanding build would make a call of a plain memset. */
#define BFX_CLEAR(memory, size) __builtin_memset(memory, 0, size)
#else
#define BFX_NORETURN
#define BFX_NOINLINE
#define BFX_COLD
#define BFX_INLINE inline
#define BFX_LIKELY(test) (test)
#define BFX_UNLIKELY(test) (test)
#define BFX_CLEAR(memory, size) memset(memory, 0, size)
#endif

/* Gives a declaration the symbol of a function with this name. */
#if defined(__GNUC__) || defined(__TINYC__)
#ifndef __USER_LABEL_PREFIX__
#define __USER_LABEL_PREFIX__
#endif
#define BFX_HAS_SYMBOL_NAMES
#define BFX_QUOTE(text) #text
#define BFX_QUOTE_EXPANDED(text) BFX_QUOTE(text)
#define BFX_SYMBOL(name) __asm__(BFX_QUOTE_EXPANDED(__USER_LABEL_PREFIX__) name)
#else
#define BFX_SYMBOL(name)
#endif

#define BFX_ADDRESS(pointer) ((int64_t)(uintptr_t)(pointer))

/* AddressSanitizer moves locals off the stack, so it needs the frame's own address. */
#if defined(BFX_SANITIZED)
#define BFX_STACK_POINTER(local) ((void)&(local), BFX_ADDRESS(__builtin_frame_address(0)))
#else
#define BFX_STACK_POINTER(local) BFX_ADDRESS(&(local))
#endif

typedef unsigned char bfx_byte;

/* Compiled code reads and writes every kind of pointer as this. */
#if defined(__GNUC__)
typedef bfx_byte *__attribute__((may_alias)) bfx_any_pointer;
#else
typedef bfx_byte *bfx_any_pointer;
#endif

/* A source position, as an index into the table that bfx_start was given. 0 is none. */
typedef uint64_t bfx_site;

/* A pointer that compiled code finds by its offset, so it takes 8 bytes on every target. */
#define BFX_WIDE(type) \
    union {            \
        type at;       \
        uint64_t wide; \
    }

static BFX_INLINE int bfx_product_fits(uint64_t a, uint64_t b) {
#if defined(__clang__) ? UINTPTR_MAX > 0xffffffff : defined(__GNUC__) && __GNUC__ >= 5
    return !__builtin_mul_overflow(a, b, &a);
#else
    return !((a | b) >> 32) || !a || b <= UINT64_MAX / a;
#endif
}

/* The compiled program. */
void bfx_program(void);

/* ---- The platform file ---- */

enum { BFX_STDIN, BFX_STDOUT, BFX_STDERR };
enum bfx_outcome { BFX_DONE, BFX_FAILED, BFX_PIPE_CLOSED };
typedef void bfx_action(void);

/* Sees to it that the output is flushed when a signal ends the program. */
void bfx_system_start(void);
/* Only for BFX_SHARES_SIGNALS, where that holds just while this is on. */
void bfx_system_catch_endings(int is_on);
/* Gives the number of bytes read: 0 at the end of input, and -1 on failure. */
long bfx_system_read(bfx_byte *bytes, size_t count);
/* Writes every byte. */
enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count);
/* Waits for a stream that someone has made non-blocking. */
void bfx_system_wait(int stream);
int bfx_system_is_terminal(int stream);
/* Only for BFX_ON_LINUX and BFX_ON_POSIX. Whether stdout and stderr lead to one place. */
int bfx_system_joins_streams(void);
/* Makes a file hold just these bytes, and gives whether that worked. */
int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count);
/* Starts or stops calling bfx_flush_behind many times a second. Gives whether that is possible. */
int bfx_system_tick(int is_on);
/* Nanoseconds since some moment. It never goes back. */
uint64_t bfx_system_clock(void);
BFX_NORETURN void bfx_system_exit(int status);
/* New memory is zero, and NULL is failure. Only BFX_ON_LINUX can resize. */
void *bfx_system_allocate(size_t size);
void *bfx_system_resize(void *memory, size_t size, size_t new_size);
void bfx_system_release(void *memory, size_t size);
/* Runs `body`, which never returns, on a stack for deep recursion. It sets bfx_stack_limit,
 * below which there is still room for the frames between one test of it and the next. */
#define BFX_STACK_SPARE (256 * 1024)
#if defined(_WIN32)
#define BFX_DEEP_STACK_SIZE ((size_t)1 << (sizeof(size_t) > 4 ? 29 : 27))
#else
#define BFX_DEEP_STACK_SIZE ((size_t)1 << (sizeof(size_t) > 4 ? 30 : 28))
#endif
void bfx_system_run_deep(bfx_action *body);
/* Only for BFX_PAGED. A watcher answers whether it has mended the fault. */
typedef int bfx_watcher(void *address);
void *bfx_system_reserve(size_t size);
void bfx_system_unreserve(void *memory, size_t size);
int bfx_system_commit(void *memory, size_t size);
void bfx_system_watch(bfx_watcher *watcher);

/* Only for BFX_STOPS. After so many nanoseconds, it calls bfx_on_alarm. 0 turns it off. */
void bfx_system_set_alarm(uint64_t delay);
/* Ends the program as the signal would have that led to bfx_on_interrupt. */
BFX_NORETURN void bfx_system_obey_interrupt(void);
/* Only for BFX_KEYS. The first gives whether the input is a terminal, which now sends each key at once. */
int bfx_system_take_keys(void);
#if defined(BFX_KEYS) && defined(BFX_OWNS_PROCESS)
void bfx_system_restore_terminal(void);
#else
#define bfx_system_restore_terminal() (void)0
#endif
/* Only for BFX_ON_JAVASCRIPT. Gives the output and the event loop a turn, if that is due. */
void bfx_system_rest(void);
/* Only for BFX_DEBUGGER. The address after all the memory that has been handed out. */
size_t bfx_system_memory_end(void);

/* Freestanding builds get these from freestanding.c. */
void *memcpy(void *to, const void *from, size_t count);
void *memmove(void *to, const void *from, size_t count);
void *memset(void *to, int byte, size_t count);

/* ---- machine.c ---- */

extern size_t bfx_memory_limit;
/* The addresses of the cells that guarded code may touch: bfx_low <= address < bfx_high. */
extern int64_t bfx_low, bfx_high;
extern int64_t bfx_stack_limit;
/* Set while the functions of one scope return early. */
extern bfx_byte bfx_leaving;
/* A register of bytes uses the first byte of its word. */
extern uint64_t bfx_registers[256];
/* How many more calls may nest. */
extern uint64_t bfx_calls_left;
/* The `!` in progress, or 0. */
extern volatile bfx_site bfx_native_site;

void bfx_start(uint64_t memory_limit, uint64_t flush_rule, const bfx_byte *file_names, const void *sites);
BFX_NORETURN void bfx_finish(void);
BFX_NORETURN void bfx_exit(int status);
/* Does what is left to do at any kind of end. That begins with bfx_before_exit, if it is set. */
void bfx_wind_up(void);
extern bfx_action *bfx_before_exit;
void bfx_copy(bfx_byte *to, const void *from, uint64_t count);
/* Sets bfx_calls_left, for calls that take at most `frame_size` bytes of an engine's stack. */
void bfx_limit_depth(uint64_t frame_size);

/* ---- error.c ---- */

/* `name` is an offset into bfx_file_names. With -g, each name there is followed by the file's text. */
typedef struct {
    uint32_t name, line, column;
} bfx_place;

/* `caller` is the site of the user's call that this code was copied into, or 0. Only a site in the
 * library has a `library_cause`: the offset of its own words for an error, which may be empty. */
typedef struct {
    bfx_place place;
    uint32_t caller, library_cause;
} bfx_site_entry;

extern const bfx_byte *bfx_file_names;
extern const bfx_site_entry *bfx_sites;
/* The user's latest call that may have gone into the library. */
extern bfx_site bfx_library_caller;
extern bfx_place bfx_error_place;
/* The pointer's index or column, as of the last probe or the error. */
extern int64_t bfx_noted_index;
/* With -g, this follows each line of an error that names a place. The last may have none. */
extern void (*bfx_explainer)(const bfx_place *place, int is_last);

void bfx_say_byte(uint64_t byte);
void bfx_say(const char *text);
void bfx_say_digits(uint64_t number, uint64_t least_digits);
void bfx_say_number(uint64_t number);
void bfx_say_and_number(const char *text, uint64_t number);
void bfx_say_place(const bfx_place *place);
/* An error is bfx_begin_error, any bfx_say, and bfx_end_error. */
void bfx_begin_error(bfx_site site);
BFX_NORETURN void bfx_end_error(void);
BFX_NORETURN void bfx_fail(bfx_site site, const char *cause);
/* The two halves of that which neither flush nor exit. */
void bfx_say_site(bfx_site site);
void bfx_explain_error(void);
enum bfx_refuser { BFX_BY_SYSTEM, BFX_BY_LIMIT };
BFX_NORETURN void bfx_out_of_memory(enum bfx_refuser refuser);
BFX_NORETURN void bfx_too_deep(bfx_site site);

/* ---- output.c ---- */

#define BFX_BUFFER_SIZE 16384
enum { BFX_FLUSH_AUTO, BFX_FLUSH_LINE, BFX_FLUSH_BYTE };

/* A write stores one byte, then the length, and calls bfx_spill if that has reached the limit. */
extern volatile bfx_byte bfx_output[BFX_BUFFER_SIZE];
extern volatile uint64_t bfx_output_length;
extern uint64_t bfx_output_limit;
/* The last byte of what has been flushed, or 0. */
extern bfx_byte bfx_last_flushed;

void bfx_output_open(uint64_t flush_rule);
void bfx_spill(void);
void bfx_flush(void);
void bfx_flush_for_input(void);
enum bfx_outcome bfx_try_flush(void);
/* For a signal handler or another thread. `then`, if given, runs as soon as all is written. */
void bfx_flush_behind(bfx_action *then);
void bfx_put(uint64_t byte);
void bfx_put_bytes(const bfx_byte *bytes, uint64_t count);
/* Each 32-bit item is what to add in its low byte, and a cell's signed 16-bit offset above that. */
void bfx_put_cells(const bfx_byte *p, const void *items, uint64_t count);
void bfx_put_text(const char *text);
void bfx_put_decimal(uint64_t number, uint64_t least_digits);
void bfx_put_decimal_byte(uint64_t number, uint64_t least_digits);
/* Fills a buffer backwards from `end`, and gives the first digit. */
bfx_byte *bfx_format_decimal(bfx_byte *end, uint64_t number, uint64_t least_digits);

/* ---- input.c ---- */

#define BFX_END_OF_INPUT 256

/* Compiled code may take the bytes from `next` to `end` by itself. */
extern bfx_byte bfx_input[BFX_BUFFER_SIZE];
extern uint64_t bfx_input_next, bfx_input_end;

/* The next byte, or `at_end`. */
uint64_t bfx_get(uint64_t at_end);
/* The byte that lies `ahead` of the next one, or BFX_END_OF_INPUT. It stays unread. */
unsigned bfx_peek(size_t ahead);
/* These bytes are read before the standard input. */
void bfx_give_input(const bfx_byte *bytes, uint64_t count);
/* From now on, bfx_get skips each CR before an LF. */
void bfx_drop_carriage_returns(void);
/* Like bfx_system_read. */
typedef long bfx_source(bfx_byte *bytes, size_t count);
/* Puts this in front of the standard input, and gives the source that it has to read from. */
bfx_source *bfx_wrap_input(bfx_source *wrapper);

/* ---- clock.c ---- */

void bfx_clock_open(void);
/* In nanoseconds. */
uint64_t bfx_run_time(void);
extern volatile int bfx_waits_for_input;

/* ---- fuel.c: where there is no timer, loops and calls count this down, and refuel below 1 ---- */

extern int64_t bfx_fuel;
void bfx_refuel(void);

/* For the runtime's own work. A unit is about one iteration of a short loop. */
#if defined(BFX_BURNS_FUEL)
#define BFX_BURN(units) ((bfx_fuel -= (int64_t)(units)) < 1 ? bfx_refuel() : (void)0)
#else
#define BFX_BURN(units) (void)0
#endif

/* ---- stop.c, with BFX_STOPS: the time limit, and what -g and --profile make of an interrupt ---- */

/* With -g, the loop, call or read that the program came to last. The interpreter has a place instead. */
extern volatile bfx_site bfx_latest_site;
extern bfx_place (*volatile bfx_latest_place)(void);
/* What -g can show beside the place. */
extern enum bfx_state { BFX_STATE_AT_ERROR, BFX_STATE_AT_CHECKPOINT, BFX_STATE_HALF_DONE, BFX_STATE_UNKNOWN } bfx_state;

/* `time_limit` is in nanoseconds, or 0. At a checkpoint, the state is exact. */
void bfx_open_stops(uint64_t time_limit, uint64_t has_checkpoints);
void bfx_note_site(bfx_site site);
void bfx_note_call(bfx_site site);
void bfx_pass_checkpoint(void);
/* Says the latest place, for an error that strikes between two checkpoints. */
void bfx_say_rough_place(void);
/* The platform calls these, from a signal handler or another thread if it has to. */
void bfx_on_alarm(void);
void bfx_on_interrupt(void);

/* ---- keys.c, with BFX_KEYS ---- */

void bfx_take_keys(void);

/* ---- heap.c: zeroed memory that counts against the limit. It never gives NULL. ---- */

void *bfx_allocate(size_t size);
void *bfx_resize(void *memory, size_t size, size_t new_size);
void bfx_release(void *memory, size_t size);
/* Makes a growable array, whose size in bytes is kept in `*size`, at least `needed` bytes long. */
void *bfx_reserve(void *array, size_t *size, uint64_t needed);
/* Whether this much can be spent on what the program could do without. */
int bfx_can_spare(uint64_t size);
/* A size of at least `needed`: twice the old one while the limit allows it. */
size_t bfx_next_size(size_t size, uint64_t needed);

/* A strip is a growable row of bytes. The zeros beside it stop a scan that runs off an end. */
#define BFX_STRIP_PADDING 48
typedef struct {
    bfx_byte *cells;
    size_t capacity;
} bfx_strip;

void bfx_strip_grow(bfx_strip *strip, uint64_t needed);

/* ---- tape.c ---- */

/* Without BFX_PAGED, a pointer outside this range goes through bfx_tape_cover. */
extern int64_t bfx_covered_low, bfx_covered_high;
extern bfx_byte *bfx_origin;

/* In bytes: `reach` bounds the offset of an access from the pointer, and `jump` the distance
 * from one access to the next. A `size` of 0 is a tape without edges. */
bfx_byte *bfx_tape_open(uint64_t reach, uint64_t jump, uint64_t size);
bfx_byte *bfx_tape_cover(int64_t address);
/* The offsets from the origin beyond which every byte is zero. */
void bfx_tape_extent(int64_t *first, int64_t *end);
/* Keeps the tape from ever moving again. */
void bfx_tape_pin(void);
/* BFPP's `$` and `?`. Both give the pointer. */
bfx_byte *bfx_tape_reset(bfx_byte *p, uint64_t clears);
bfx_byte *bfx_tape_dump(bfx_byte *p);
BFX_NORETURN void bfx_off_the_tape(uint64_t from, int64_t by, bfx_site site);
/* `limit` is the end of a cell's range that was passed. */
BFX_NORETURN void bfx_overflow(uint64_t limit, bfx_site site);

/* ---- trips.c ---- */

/* The table has three 32-bit words for each leg of the loop. */
bfx_byte *bfx_round_trips(bfx_byte *p, const void *table);

/* ---- scan.c: the first zero cell at p, p + step, p + 2 * step and so on ---- */

#define BFX_SCAN_PARAMETERS bfx_byte *p, uint64_t step, uint64_t lanes
bfx_byte *bfx_scan_right_8(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_left_8(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_right_16(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_left_16(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_right_32(BFX_SCAN_PARAMETERS);
bfx_byte *bfx_scan_left_32(BFX_SCAN_PARAMETERS);

/* ---- levels.c ---- */

/* `pointer` is stale for the current level. Empty levels lie beyond both ends of their array. */
typedef struct {
    BFX_WIDE(bfx_byte *) pointer, first, end;
    uint64_t capacity;
} bfx_level;
#define BFX_SPARE_LEVELS 16
/* BFLX has so many registers. The next one says which of them is selected. */
enum { BFX_LEVEL_REGISTERS = 10, BFX_SELECTION = 10 };
extern bfx_level *bfx_bottom_level, *bfx_current_level, *bfx_top_level;

bfx_byte *bfx_levels_open(void);
bfx_byte *bfx_level_step(bfx_byte *p, int64_t by);
bfx_byte *bfx_change_level(bfx_byte *p, int64_t by);

/* ---- natives.c and natives-setup.c ---- */

/* Calls a native with the cells left of the pointer, and gives its result. */
typedef uint64_t (*bfx_entry_point)(bfx_byte *p);
typedef BFX_WIDE(bfx_entry_point) bfx_slot;
extern bfx_slot bfx_slots[256];
/* The machine is a second table, of what bfx_bind has put into each slot. Compiled code may call such a
 * function by itself, with the arguments in bfx_native_arguments. */
extern struct bfx_machine bfx_the_machine;
extern bfx_byte bfx_native_arguments[8];
typedef uint8_t bfx_bound_function(struct bfx_machine *machine, const uint8_t *arguments);
#define BFX_CALL_BOUND(entry, machine, arguments) \
    ((bfx_bound_function *)(bfx_action *)(entry))((struct bfx_machine *)(void *)(machine), arguments)
/* The current cell, while a native runs. */
extern bfx_byte *bfx_native_cell;

/* Both give the pointer, as the tape may move when a native first asks for cells. */
bfx_byte *bfx_set_up_natives(bfx_byte *p, bfx_site site);
bfx_byte *bfx_call_native(bfx_byte *p, bfx_site site);

/* ---- natural/ ---- */

/* The number itself, or from BFX_FIRST_HANDLE on, a counted reference to a big one. */
typedef uint64_t bfx_natural;
#define BFX_FIRST_HANDLE UINT64_C(0xffffffff80000001)
#define BFX_IS_BIG(n) ((n) >= BFX_FIRST_HANDLE)

/* Gives a further reference. */
bfx_natural bfx_hold(bfx_natural n);
void bfx_drop(bfx_natural n);
/* The digits have 32 bits, and the least significant comes first. */
bfx_natural bfx_natural_from_digits(const void *digits, uint64_t count);
/* These borrow their numbers. The order is 0 for less, 1 for equal and 2 for more. */
void bfx_put_natural(bfx_natural n);
void bfx_say_natural(bfx_natural n);
uint64_t bfx_order(bfx_natural a, bfx_natural b);
uint64_t bfx_low_word(bfx_natural n);
/* These use them up. A difference stops at 0; n / 0 is 0, and n % 0 is n. */
bfx_natural bfx_add(bfx_natural a, bfx_natural b);
bfx_natural bfx_subtract(bfx_natural a, bfx_natural b);
bfx_natural bfx_multiply(bfx_natural a, bfx_natural b);
bfx_natural bfx_quotient(bfx_natural a, bfx_natural b);
bfx_natural bfx_remainder(bfx_natural a, bfx_natural b);
bfx_natural bfx_minimum(bfx_natural a, bfx_natural b);
/* a - b, or 2^63 or more if that lies off the grid. */
uint64_t bfx_coordinate(bfx_natural a, bfx_natural b);
/* These divide a * b + c by a word that is not 0. A quotient stops at 2^64 - 1. */
uint64_t bfx_wide_quotient(uint64_t a, uint64_t b, uint64_t c, uint64_t divisor);
uint64_t bfx_wide_remainder(uint64_t a, uint64_t b, uint64_t c, uint64_t divisor);

/* ---- unicode.c ---- */

void bfx_put_character(bfx_natural code, bfx_site site);
BFX_NORETURN void bfx_refuse_character(bfx_natural code, bfx_site site);
uint64_t bfx_get_character(uint64_t at_end);

/* ---- grid/ ---- */

/* A run of a row's cells that compiled code reaches by itself. */
typedef struct {
    uint64_t row, first, length;
    BFX_WIDE(bfx_natural *) cells;
} bfx_window;

/* Row r uses slot (r + (r >> 27)) & bfx_row_mask. */
extern bfx_window *bfx_row_slots;
extern uint64_t bfx_row_mask;
/* A pin always shows its one cell. Each other window shows what its access last used. */
extern bfx_window bfx_pins[512], bfx_windows[512];
/* Which definition each name has. */
extern bfx_natural *bfx_names;

void bfx_grid_open(uint64_t name_count, uint64_t window_count);
void bfx_grid_pin(uint64_t pin, uint64_t row, uint64_t column);
/* A load gives a reference, and a store takes one over. Off the grid, there are only zeros. */
bfx_natural bfx_grid_load(uint64_t row, uint64_t column, uint64_t window);
void bfx_grid_store(uint64_t row, uint64_t column, uint64_t window, bfx_natural value);
/* `sign` is that of the move, or 0 for a move to `amount`. */
BFX_NORETURN void bfx_off_the_grid(uint64_t from, bfx_natural amount, uint64_t is_row, int64_t sign, bfx_site site);
BFX_NORETURN void bfx_fail_to_subtract(bfx_natural held, bfx_natural taken, bfx_site site);

/* These use up their numbers, and the caller owns what they give. */
void bfx_push_parameter(bfx_natural parameter);
void bfx_pop_parameter(void);
bfx_natural bfx_look_up_parameter(bfx_natural depth, bfx_site site);
/* `~` */
void bfx_debug(uint64_t row, uint64_t column);

/* ---- self-modifying/: a `cell` is the index of a command in the program as it was loaded ---- */

typedef bfx_byte *bfx_unit(bfx_byte *p);
enum {
    BFX_SELF_UNDERSCORE_INSERTS = 1,
    BFX_SELF_UTF8 = 2,
    BFX_SELF_TESTS_LOCKS = 4,
    /* Without this, compiled code takes the storage to be cell 0 wherever bfx_first_is_plain. */
    BFX_SELF_HAS_MARKS = 8,
    /* The source has no `@`, so the loader has added one. */
    BFX_SELF_ADDED_END = 16
};

/* --trace-interpreter */
void bfx_trace_switches(void);

/* The view of the memory that compiled code works on, with bfx_low and bfx_high. That code may
 * change bfx_saved and bfx_storage. A plain cell is one that it may write without the runtime. */
extern bfx_byte *bfx_saved, *bfx_storage, *bfx_first_cell, bfx_storage_is_plain, bfx_first_is_plain;
/* Where cell 0 would be if all the code had moved as the running unit has, and the code's end. */
extern bfx_byte *bfx_code, *bfx_code_end;
/* The locks of the two single cells, and those of the pointer's area beside its cells. */
extern bfx_byte *bfx_storage_lock, *bfx_first_lock, *bfx_locks, *bfx_cells_of_locks;
/* Flag n is set while the function with id n is the one that the compiler expected, unchanged.
 * Flag 0 is set while more than the running call remembers a position in the pointer's area.
 * The flags after the one for patches are set when a guard's guess about an array has failed. */
enum { BFX_SELF_PATCHES_ARE_UNSAFE = 256, BFX_SELF_FLAG_COUNT = 512 };
extern bfx_byte bfx_self_flags[BFX_SELF_FLAG_COUNT];

void bfx_self_load(const bfx_byte *text, uint64_t length, uint64_t code_length,
                   uint64_t first_line, uint64_t flags, int64_t at_end);
void bfx_self_add_unit(uint64_t first, uint64_t end, uint64_t likely_id, uint64_t is_inner, bfx_unit *code);
/* The cells whose commands compiled code reads at run time, and may change by itself. */
void bfx_self_set_patchable(const void *cells, uint64_t count);
/* Three 32-bit words an entry, sorted: its cell, the number of its unit, and its label. */
void bfx_self_set_entries(const void *entries, uint64_t count);
bfx_byte *bfx_self_run(bfx_byte *p);
/* The pointer, if cells `low` to `high` from it can be made plain data; otherwise NULL. */
bfx_byte *bfx_self_widen(bfx_byte *p, int64_t low, int64_t high);
bfx_byte *bfx_self_step(bfx_byte *p, uint64_t cell, int64_t by);
bfx_byte *bfx_self_save(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_go_to_command(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_go_back(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_mark(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_mark_first(bfx_byte *p, uint64_t cell);
uint64_t bfx_self_define(uint64_t cell, uint64_t likely_id);
void bfx_self_open_list(uint64_t id);
void bfx_self_emit(uint64_t value, uint64_t cell);
BFX_NORETURN void bfx_self_divided_by_zero(bfx_site site);
/* These set bfx_leaving when compiled code must hand over to the interpreter. */
void bfx_self_store(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands);
void bfx_self_store_marked(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands);
void bfx_self_lock(bfx_byte *p, uint64_t value, uint64_t cell, uint64_t commands);
bfx_byte *bfx_self_insert(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_remove(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_call(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_jump(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_expected_jump(bfx_byte *p, uint64_t cell, uint64_t target);
bfx_byte *bfx_self_hand_over(bfx_byte *p, uint64_t cell);
bfx_byte *bfx_self_store_and_leave(bfx_byte *p, uint64_t value, uint64_t commands, uint64_t cell);
bfx_byte *bfx_self_give_up(bfx_byte *p, uint64_t flag, uint64_t cell);

/* ---- inspect/: dumps, traces, profiles and -g. A program links one memory's file, or none. ---- */

enum { BFX_TRACES = 1, BFX_EXPLAINS = 2, BFX_DUMPS_AT_END = 4, BFX_SUMMARISES = 8, BFX_HAS_CHECKPOINTS = 16 };

void bfx_inspect_open(uint64_t flags, const void *commands, uint64_t count);
/* `text` has a zero byte for each count, and `holes` says which counter that is. */
void bfx_profile_open(uint64_t counter_count, const bfx_byte *path, const bfx_byte *text, uint64_t length, const void *holes);
extern uint64_t *bfx_counts;
extern int64_t bfx_scan_start;
void bfx_count_native(uint64_t slot);

void bfx_inspect_tape(uint64_t cell_size);
void bfx_inspect_levels(uint64_t cell_size);
void bfx_inspect_grid(uint64_t cell_size);
void bfx_inspect_self(uint64_t cell_size);

/* Before a command of the table, which is dumped or traced. These two numbers name none. */
enum { BFX_ONLY_NOTE = -1, BFX_AT_END = -2, BFX_AT_CHECKPOINT = -3 };
bfx_byte *bfx_probe(bfx_byte *p, int64_t command);
void bfx_probe_grid(uint64_t row, uint64_t column, int64_t command);
void bfx_note_pointer(uint64_t row, uint64_t column);
/* Around each of SFUL's calls. */
void bfx_enter_call(bfx_natural parameter, uint64_t name, bfx_site site);
void bfx_leave_call(void);

/* Threaded code. `code` is the table of instructions, and the actions are added in the order of their numbers. */
void bfx_threaded_open(const void *code, uint64_t length, uint64_t most_actions, uint64_t cell_size);
void bfx_add_action(bfx_unit *action);
bfx_byte *bfx_run_threaded(bfx_byte *p);
void bfx_keep_count(uint64_t count);
/* SFUL has one function for all its actions. What lasts from one to the next is kept in slots. */
typedef uint64_t bfx_selector(uint64_t calls_left);
void bfx_run_threaded_grid(bfx_selector *selector, uint64_t calls_left);
void bfx_keep(bfx_natural value, uint64_t slot);
bfx_natural bfx_recall(uint64_t slot);
void bfx_keep_pointer(uint64_t row, uint64_t column);

/* For --emit debugger. `first_address` is that of the program's first byte in its file. */
void bfx_debugger_open(uint64_t first_address);

/* Tells gdb's user that the variable which they have set is only there to be read. */
void bfx_refuse_variable(void);
/* The variables for gdb. */
extern volatile int64_t *const bfx_shown_cell, *const bfx_shown_pointer, *const bfx_shown_level;
extern volatile int64_t *const bfx_shown_index, *const bfx_shown_row, *const bfx_shown_column;
extern bfx_byte *volatile *const bfx_shown_tape;

#endif
