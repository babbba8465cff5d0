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

/* One line at most, as a terminal has no more. */
static ptrdiff_t read_standard(void *user, uint8_t *bytes, size_t count) {
    bfx_file *file = HOST_FILE(BFX_STDIN);
    const int mode = set_mode(BFX_STDIN, BINARY_MODE);
    size_t length = 0;
    int byte = 0, has_failed;
    (void)user;
    while (length < count && byte != '\n' && (byte = getc(file)) >= 0) bytes[length++] = (uint8_t)byte;
    has_failed = !length && ferror(file);
    if (!length) clearerr(file);
    set_mode(BFX_STDIN, mode);
    return has_failed ? -1 : (ptrdiff_t)length;
}

static int write_standard(void *user, int stream, const uint8_t *bytes, size_t count) {
    bfx_file *file = HOST_FILE(stream);
    const int is_stuck = fflush(file), mode = set_mode(stream, BINARY_MODE);
    const int has_failed = is_stuck || fwrite(bytes, 1, count, file) < count || fflush(file);
    (void)user;
    set_mode(stream, mode);
    return has_failed;
}

long bfx_system_read(bfx_byte *bytes, size_t count) {
    const ptrdiff_t length = host.read ? host.read(host.user, bytes, count) : 0;
    return (size_t)length > count ? -1 : (long)length;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    return count && host.write && host.write(host.user, stream, bytes, count) ? BFX_FAILED : BFX_DONE;
}

int bfx_system_is_terminal(int stream) { return host.write == write_standard && HOST_IS_TERMINAL(stream); }

int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count) {
    bfx_file *file = fopen(path, "wb");
    const int is_written = file && fwrite(bytes, 1, count, file) == count;
    return file && !fclose(file) && is_written;
}

void bfx_system_start(void) {}

int bfx_system_tick(int is_on) { return 0 * is_on; }

/* ---- Memory: every block hangs in a list, so that the end of a run can free it ---- */

typedef struct host_block {
    struct host_block *next, **link;
} __attribute__((aligned(16))) host_block;

static host_block *host_blocks;

void *bfx_system_allocate(size_t size) {
    host_block *block = (host_block *)calloc(sizeof *block + size, 1);
    if (!block) return NULL;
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
    free(block);
}

/* ---- A run ---- */

static void go_home(void) { HOST_JUMP(&way_home, 1); }

void bfx_system_exit(int status) {
    exit_status = status;
    bfx_leave_deep_stack(go_home);
}

#if defined(BFX_ENTRY_NAME)
int bfx_library_entry(const host_streams *given) BFX_SYMBOL(BFX_ENTRY_NAME);
#endif

__attribute__((visibility("default"))) int bfx_library_entry(const host_streams *given) {
    static const host_streams standard = {NULL, read_standard, write_standard};
    static const uint8_t refusal[] = "error: this library is running already\n";
    const host_streams *const streams = given ? given : &standard;
    int status;
    if (!__atomic_exchange_n(&is_idle, 0, __ATOMIC_ACQUIRE)) {
        if (streams->write) streams->write(streams->user, BFX_STDERR, refusal, sizeof refusal - 1);
        return 70;
    }
    bfx_forget_state();
    host = *streams;
    if (!HOST_SET_JUMP(&way_home)) bfx_program();
    bfx_release_deep_stack();
    while (host_blocks) bfx_system_release(host_blocks + 1, 0);
    status = exit_status;
    __atomic_store_n(&is_idle, 1, __ATOMIC_RELEASE);
    return status;
}
#endif
