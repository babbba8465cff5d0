/* A static library, which another program calls. The process and its signals are the host's. */
#include "runtime.h"

#if defined(BFX_ON_HOST)
#include "host.h"

/* As in the library's header. */
typedef struct {
    void *user;
    ptrdiff_t (*read)(void *user, uint8_t *bytes, size_t count);
    int (*write)(void *user, int stream, const uint8_t *bytes, size_t count);
} host_streams;

/* It starts as 1, so that bfx_forget_state leaves it alone. */
static int is_idle = 1;
static host_streams host;
static host_jump way_home;
static int exit_status;

/* ---- The standard streams, through stdio, so that they stay in order with the host's own use ---- */

/* Windows would translate line ends. Gives the mode to restore. */
static int set_mode(int stream, int mode) {
#if defined(_WIN32)
    return mode < 0 ? mode : _setmode(stream, mode);
#else
    return stream * 0 + mode;
#endif
}
#define BINARY_MODE 0x8000

#if defined(_WIN32)

static int can_retry(bfx_file *file) { return 0 * !file; }

static int write_all(bfx_file *file, const uint8_t *bytes, size_t count) {
    return fwrite(bytes, 1, count, file) == count && !fflush(file);
}

#else

/* The host's signals may interrupt a call, and it may have made the stream non-blocking. */
static int can_retry(bfx_file *file) {
    struct {
        int descriptor;
        short wanted, happened;
    } entry = {fileno(file), file == HOST_FILE(BFX_STDIN) ? 1 /* POLLIN */ : 4 /* POLLOUT */, 0};
    if (HOST_ERROR != HOST_WOULD_BLOCK) return HOST_ERROR == HOST_INTERRUPTED;
    poll(&entry, 1, -1);
    return 1;
}

/* stdio drops its buffer when a write is interrupted, so it only serves a stream without a file. */
static int write_all(bfx_file *file, const uint8_t *bytes, size_t count) {
    if (fileno(file) < 0) return fwrite(bytes, 1, count, file) == count && !fflush(file);
    while (count) {
        const long written = write(fileno(file), bytes, count);
        if (written < 0 && can_retry(file)) continue;
        if (written <= 0) return 0;
        bytes += written;
        count -= (size_t)written;
    }
    return 1;
}

#endif

/* One line at most, as a terminal has no more. */
static ptrdiff_t read_standard(void *user, uint8_t *bytes, size_t count) {
    bfx_file *file = HOST_FILE(BFX_STDIN);
    const int mode = set_mode(BFX_STDIN, BINARY_MODE);
    size_t length = 0;
    int byte = 0, has_failed;
    (void)user;
    do {
        while (length < count && byte != '\n' && (byte = getc(file)) >= 0) bytes[length++] = (uint8_t)byte;
        has_failed = !length && ferror(file);
        if (!length || ferror(file)) clearerr(file);
    } while (has_failed && can_retry(file));
    set_mode(BFX_STDIN, mode);
    return has_failed ? -1 : (ptrdiff_t)length;
}

static int write_standard(void *user, int stream, const uint8_t *bytes, size_t count) {
    bfx_file *file = HOST_FILE(stream);
    const int is_stuck = fflush(file) && !can_retry(file), mode = set_mode(stream, BINARY_MODE);
    const int has_failed = is_stuck || !write_all(file, bytes, count);
    (void)user;
    set_mode(stream, mode);
    return has_failed;
}

/* ---- Each call of the host's code is an errand, which runs on the host's stack ---- */

typedef struct {
    int stream;
    const char *path;
    const bfx_byte *bytes;
    size_t count;
    ptrdiff_t result;
} host_transfer;

static ptrdiff_t transferred(void (*errand)(void *), host_transfer transfer) {
    bfx_on_host_stack(errand, &transfer);
    return transfer.result;
}

static void read_errand(void *argument) {
    host_transfer *transfer = (host_transfer *)argument;
    transfer->result = host.read(host.user, (bfx_byte *)transfer->bytes, transfer->count);
}

static void write_errand(void *argument) {
    host_transfer *transfer = (host_transfer *)argument;
    transfer->result = host.write(host.user, transfer->stream, transfer->bytes, transfer->count);
}

static void terminal_errand(void *argument) {
    host_transfer *transfer = (host_transfer *)argument;
    transfer->result = HOST_IS_TERMINAL(transfer->stream);
}

static void save_errand(void *argument) {
    host_transfer *transfer = (host_transfer *)argument;
    bfx_file *file = fopen(transfer->path, "wb");
    const int is_written = file && fwrite(transfer->bytes, 1, transfer->count, file) == transfer->count;
    transfer->result = file && !fclose(file) && is_written;
}

static void clock_errand(void *nanoseconds) {
#if defined(_WIN32)
    *(uint64_t *)nanoseconds = GetTickCount64() * 1000000;
#else
    long seconds_and_rest[2] = {0, 0};
    clock_gettime(HOST_STEADY_CLOCK, seconds_and_rest);
    *(uint64_t *)nanoseconds = (uint64_t)seconds_and_rest[0] * 1000000000 + (uint64_t)seconds_and_rest[1];
#endif
}

uint64_t bfx_system_clock(void) {
    uint64_t now = 0;
    bfx_on_host_stack(clock_errand, &now);
    return now;
}

long bfx_system_read(bfx_byte *bytes, size_t count) {
    const ptrdiff_t length = host.read ? transferred(read_errand, (host_transfer){BFX_STDIN, NULL, bytes, count, 0}) : 0;
    return (size_t)length > count ? -1 : (long)length;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    if (!count || !host.write) return BFX_DONE;
    return transferred(write_errand, (host_transfer){stream, NULL, bytes, count, 0}) ? BFX_FAILED : BFX_DONE;
}

int bfx_system_is_terminal(int stream) {
    return host.write == write_standard && transferred(terminal_errand, (host_transfer){stream, NULL, NULL, 0, 0});
}

int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count) {
    return (int)transferred(save_errand, (host_transfer){0, path, bytes, count, 0});
}

void bfx_system_start(void) {}

int bfx_system_tick(int is_on) { return 0 * is_on; }

/* ---- Memory: every block hangs in a list, so that the end of a run can free it ---- */

typedef struct host_block {
    struct host_block *next, **link;
    size_t size;
} __attribute__((aligned(16))) host_block;

static host_block *host_blocks;

/* calloc may write all of a block, of which the program may need little. Windows' never does. */
#if defined(_WIN32)
#define zeroed_block(size) calloc(size, 1)
#define free_block(block, size) free(block)
#else
#define SMALLEST_MAPPED ((size_t)1 << 23)
#define zeroed_block(size) ((size) < SMALLEST_MAPPED ? calloc(size, 1) : bfx_host_map(size))
#define free_block(block, size) ((size) < SMALLEST_MAPPED ? free(block) : (void)munmap(block, size))
#endif

/* It leaves the new block as the request's `next`. */
static void allocate_errand(void *argument) {
    host_block *request = (host_block *)argument;
    request->next = (host_block *)zeroed_block(request->size);
}

static void release_errand(void *block) { free_block(block, ((host_block *)block)->size); }

void *bfx_system_allocate(size_t size) {
    host_block request = {NULL, NULL, sizeof request + size}, *block;
    bfx_on_host_stack(allocate_errand, &request);
    if (!(block = request.next)) return NULL;
    block->size = request.size;
    block->next = host_blocks;
    block->link = &host_blocks;
    if (block->next) block->next->link = &block->next;
    host_blocks = block;
    return block + 1;
}

void bfx_system_release(void *memory, size_t size) {
    host_block *block = (host_block *)memory - 1;
    (void)size;
    *block->link = block->next;
    if (block->next) block->next->link = block->link;
    bfx_on_host_stack(release_errand, block);
}

/* ---- A run ---- */

static void go_home(void *jump) { HOST_JUMP((host_jump *)jump, 1); }

void bfx_system_exit(int status) {
    exit_status = status;
    for (;;) bfx_on_host_stack(go_home, &way_home);
}

static void end_run(void *unused) {
    (void)unused;
    bfx_release_deep_stack();
    while (host_blocks) bfx_system_release(host_blocks + 1, 0);
    __atomic_store_n(&is_idle, 1, __ATOMIC_RELEASE);
}

static BFX_NOINLINE int run_to_exit(void) {
    if (!HOST_SET_JUMP(&way_home)) bfx_program();
    return exit_status;
}

/* The run also ends if its thread is cancelled in a callback. */
static int run_and_end(void) {
    int status;
#if defined(HOST_CAN_CANCEL)
    void *record[8];
    if (_pthread_cleanup_push) _pthread_cleanup_push(record, end_run, NULL);
#endif
    status = run_to_exit();
#if defined(HOST_CAN_CANCEL)
    if (_pthread_cleanup_push) _pthread_cleanup_pop(record, 0);
#endif
    end_run(NULL);
    return status;
}

#if defined(BFX_ENTRY_NAME)
int bfx_library_entry(const host_streams *given) BFX_SYMBOL(BFX_ENTRY_NAME);
#endif

__attribute__((visibility("default"))) int bfx_library_entry(const host_streams *given) {
    static const host_streams standard = {NULL, read_standard, write_standard};
    static const uint8_t refusal[] = "error: this library is running already\n";
    const host_streams *const streams = given ? given : &standard;
    if (!__atomic_exchange_n(&is_idle, 0, __ATOMIC_ACQUIRE)) {
        if (streams->write) streams->write(streams->user, BFX_STDERR, refusal, sizeof refusal - 1);
        return 70;
    }
    bfx_forget_state();
    host = *streams;
    return run_and_end();
}
#endif
