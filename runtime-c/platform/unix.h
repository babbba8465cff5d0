/* The part of the platform that Linux and macOS share. The including file defines the constants
 * and the unix_ functions, which give a negative error number on failure. */

enum { ERROR_INTERRUPTED = 4, ERROR_PIPE = 32 };
enum { NO_ACCESS = 0, READ_AND_WRITE = 3, READABLE = 1, WRITABLE = 4 };

static int (*fault_watcher)(void *address);

/* Whether to try again. A descriptor that someone made non-blocking is waited for. */
static int can_retry(long result, int descriptor, short event) {
    struct {
        int descriptor;
        short wanted, happened;
    } entry = {descriptor, event, 0};
    if (result == -ERROR_WOULD_BLOCK) unix_poll(&entry);
    return result == -ERROR_WOULD_BLOCK || result == -ERROR_INTERRUPTED;
}

long bfx_system_read(bfx_byte *bytes, size_t count) {
    long result;
    do result = unix_read(bytes, count);
    while (can_retry(result, 0, READABLE));
    return result < 0 ? -1 : result;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count, int push) {
    (void)push;
    while (count) {
        long result = unix_write(stream, bytes, count);
        if (can_retry(result, stream, WRITABLE)) continue;
        if (result <= 0) return result == -ERROR_PIPE ? BFX_PIPE_CLOSED : BFX_FAILED;
        bytes += result;
        count -= (size_t)result;
    }
    return BFX_DONE;
}

void *bfx_system_reserve(size_t size) { return unix_map(size, NO_ACCESS); }

int bfx_system_commit(void *memory, size_t size) {
    return !size || !unix_protect(memory, size, READ_AND_WRITE);
}

/* A fault that is not the tape's happens again without a handler, and ends the program. */
static void on_fault(int signal, const unix_signal_info *info, void *context) {
    (void)context;
    if (!fault_watcher(info->address)) unix_handle(signal, NULL);
}

void bfx_system_watch(int (*watcher)(void *address)) {
    fault_watcher = watcher;
    unix_handle(SIGNAL_SEGMENTATION, on_fault);
    unix_handle(SIGNAL_BUS, on_fault);
}

/* `body` never returns, so nothing needs saving. */
static BFX_NORETURN void run_on_stack(void (*body)(void), bfx_byte *top) {
#if defined(__x86_64__)
    __asm__ volatile("mov %1, %%rsp\n\tcall *%0" : : "r"(body), "r"(top) : "memory");
#elif defined(__aarch64__)
    __asm__ volatile("mov sp, %1\n\tblr %0" : : "r"(body), "r"(top) : "memory");
#elif defined(__arm__)
    __asm__ volatile("mov sp, %1\n\tblx %0" : : "r"(body), "r"(top) : "memory");
#else
    __asm__ volatile("mv sp, %1\n\tjalr %0" : : "r"(body), "r"(top) : "memory");
#endif
    __builtin_unreachable();
}

/* Under an address-space limit, the stack takes at most a quarter of what is left. */
void bfx_system_run_deep(void (*body)(void)) {
    const size_t wanted = sizeof(size_t) > 4 ? (size_t)1 << 30 : (size_t)1 << 28;
    size_t size = wanted;
    bfx_byte *stack;
    while (!(stack = (bfx_byte *)unix_map(size, READ_AND_WRITE))) {
        if (size <= 8 * BFX_STACK_SPARE) bfx_out_of_memory();
        size /= 2;
    }
    if (size < wanted) {
        bfx_system_release(stack + size / 4, size - size / 4);
        size /= 4;
    }
    bfx_stack_limit = BFX_ADDRESS(stack) + BFX_STACK_SPARE;
    run_on_stack(body, stack + size);
}
