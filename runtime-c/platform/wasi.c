/* WebAssembly, through WASI preview 1. */
#include "runtime.h"

#if defined(BFX_ON_WASI)

enum { ERROR_WOULD_BLOCK = 6, ERROR_INTERRUPTED = 27, ERROR_PIPE = 64, CHARACTER_DEVICE = 2 };

typedef struct {
    const bfx_byte *bytes;
    size_t count;
} io_vector;

#define IMPORT(name) __attribute__((import_module("wasi_snapshot_preview1"), import_name(#name))) bfx_##name
int IMPORT(clock_time_get)(int, uint64_t, uint64_t *);
int IMPORT(fd_read)(int, const io_vector *, size_t, size_t *);
int IMPORT(fd_write)(int, const io_vector *, size_t, size_t *);
int IMPORT(fd_fdstat_get)(int, uint64_t *);
int IMPORT(fd_close)(int);
int IMPORT(path_open)(int, int, const char *, size_t, int, uint64_t, uint64_t, int, int *);
int IMPORT(poll_oneoff)(const uint64_t *, uint64_t *, size_t, size_t *);
BFX_NORETURN void IMPORT(proc_exit)(int);

void bfx_system_wait(int stream) {
    /* A subscription has its kind in the second word, and the descriptor in the third. */
    uint64_t subscription[6] = {0, stream ? 2 : 1, (uint64_t)stream, 0, 0, 0}, event[4];
    size_t count;
    bfx_poll_oneoff(subscription, event, 1, &count);
}

static int can_retry(int error, int stream) {
    if (error == ERROR_WOULD_BLOCK) bfx_system_wait(stream);
    return error == ERROR_WOULD_BLOCK || error == ERROR_INTERRUPTED;
}

long bfx_system_read(bfx_byte *bytes, size_t count) {
    io_vector vector = {bytes, count};
    int error;
    do error = bfx_fd_read(0, &vector, 1, &count);
    while (can_retry(error, 0));
    return error ? -1 : (long)count;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    io_vector rest = {bytes, count};
    while (rest.count) {
        int error = bfx_fd_write(stream, &rest, 1, &count);
        if (can_retry(error, stream)) continue;
        if (error) return error == ERROR_PIPE ? BFX_PIPE_CLOSED : BFX_FAILED;
        rest.bytes += count;
        rest.count -= count;
    }
    return BFX_DONE;
}

/* The path lies in the first folder that the engine has opened for the program. */
int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count) {
    const int first_folder = 3, follow_links = 1, create_and_truncate = 1 | 8, right_to_write = 1 << 6;
    size_t length = 0;
    int file, is_written;
    while (path[length]) length++;
    if (bfx_path_open(first_folder, follow_links, path, length, create_and_truncate, right_to_write, 0, 0, &file)) return 0;
    is_written = bfx_system_write(file, bytes, count) == BFX_DONE;
    return !bfx_fd_close(file) && is_written;
}

int bfx_system_is_terminal(int stream) {
    const uint64_t right_to_seek = 4;
    uint64_t status[3];
    return !bfx_fd_fdstat_get(stream, status) && (status[0] & 255) == CHARACTER_DEVICE && !(status[1] & right_to_seek);
}

/* WASI has neither signals nor timers. */
void bfx_system_start(void) {}

int bfx_system_tick(int is_on) { return 0 * is_on; }

uint64_t bfx_system_clock(void) {
    const int monotonic = 1;
    uint64_t now = 0;
    bfx_clock_time_get(monotonic, 1, &now);
    return now;
}

void bfx_system_exit(int status) { bfx_proc_exit(status); }

#include "wasm.h"
#endif
