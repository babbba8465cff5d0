/* Windows, through kernel32. Its few declarations stand here, so that no SDK is needed. */
#include "runtime.h"

#if defined(BFX_ON_WINDOWS)
#if !defined(BFX_FREESTANDING)
#include <fcntl.h>
#include <io.h>
#endif

enum { COMMIT = 0x1000, RESERVE = 0x2000, RELEASE = 0x8000, NO_ACCESS = 1, READ_AND_WRITE = 4, UTF_8 = 65001 };
enum { END_OF_FILE = 38, BROKEN_PIPE = 109, PIPE_IS_CLOSING = 232, PIPE_NOT_CONNECTED = 233, ABORTED = 995 };
enum { TICK_MILLISECONDS = 20, PATIENCE_IN_TICKS = 45, CONSOLE_CHUNK = 2048, CONTROL_Z = 26 };

typedef struct exception_record {
    uint32_t code, flags;
    struct exception_record *cause;
    void *instruction;
    uint32_t detail_count;
    void *details[2];
} exception_record;

#if defined(_WIN64)
#define CALL
#else
#define CALL __stdcall
#endif
#define IMPORT __declspec(dllimport)
IMPORT void *CALL AddVectoredExceptionHandler(uint32_t, int32_t(CALL *)(exception_record **));
IMPORT int CALL CloseHandle(void *);
IMPORT void *CALL CreateFileW(const uint16_t *, uint32_t, uint32_t, void *, uint32_t, uint32_t, void *);
IMPORT void *CALL CreateThread(void *, size_t, uint32_t(CALL *)(void *), void *, uint32_t, uint32_t *);
IMPORT BFX_NORETURN void CALL ExitProcess(uint32_t);
IMPORT int CALL GetConsoleMode(void *, uint32_t *);
IMPORT uint32_t CALL GetLastError(void);
IMPORT void *CALL GetStdHandle(int32_t);
IMPORT int CALL MultiByteToWideChar(uint32_t, uint32_t, const bfx_byte *, int, uint16_t *, int);
IMPORT int CALL QueryPerformanceCounter(uint64_t *);
IMPORT int CALL QueryPerformanceFrequency(uint64_t *);
IMPORT int CALL ReadConsoleW(void *, uint16_t *, uint32_t, uint32_t *, void *);
IMPORT int CALL ReadFile(void *, void *, uint32_t, uint32_t *, void *);
IMPORT int CALL SetConsoleCtrlHandler(int(CALL *)(uint32_t), int);
IMPORT int CALL SetConsoleMode(void *, uint32_t);
IMPORT void CALL Sleep(uint32_t);
IMPORT void *CALL VirtualAlloc(void *, size_t, uint32_t, uint32_t);
IMPORT int CALL VirtualFree(void *, size_t, uint32_t);
IMPORT int CALL WideCharToMultiByte(uint32_t, uint32_t, const uint16_t *, int, bfx_byte *, int, void *, void *);
IMPORT int CALL WriteConsoleW(void *, const uint16_t *, uint32_t, uint32_t *, void *);
IMPORT int CALL WriteFile(void *, const void *, uint32_t, uint32_t *, void *);

static void *handle_of(int stream) { return GetStdHandle(-10 - stream); }

int bfx_system_is_terminal(int stream) {
    uint32_t mode;
    return GetConsoleMode(handle_of(stream), &mode);
}

static int pipe_is_closed(void) {
    uint32_t error = GetLastError();
    return error == BROKEN_PIPE || error == PIPE_IS_CLOSING || error == PIPE_NOT_CONNECTED;
}

#if defined(BFX_KEYS)
static uint32_t usual_modes[2];
static volatile int takes_keys;

/* Old consoles know no sequences for the arrows and for colours, and refuse those modes. */
int bfx_system_take_keys(void) {
    const uint32_t edits_lines = 2, echoes = 4, sends_sequences = 0x200, follows_sequences = 4;
    void *const input = handle_of(BFX_STDIN), *const output = handle_of(BFX_STDOUT);
    if (!GetConsoleMode(input, &usual_modes[BFX_STDIN])) return 0;
    if (GetConsoleMode(output, &usual_modes[BFX_STDOUT])) SetConsoleMode(output, usual_modes[BFX_STDOUT] | follows_sequences);
    takes_keys = 1;
    SetConsoleMode(input, usual_modes[BFX_STDIN] & ~(edits_lines | echoes));
    SetConsoleMode(input, (usual_modes[BFX_STDIN] & ~(edits_lines | echoes)) | sends_sequences);
    return 1;
}

void bfx_system_restore_terminal(void) {
    int stream;
    for (stream = BFX_STDIN; takes_keys && stream <= BFX_STDOUT; stream++) SetConsoleMode(handle_of(stream), usual_modes[stream]);
}
#else
enum { takes_keys = 0 };
#endif

/* A console gives UTF-16, with CRLF for Enter, or CR with --keys. A line that starts with Ctrl-Z ends the input. */
static long read_console(bfx_byte *bytes, size_t count) {
    static uint16_t units[CONSOLE_CHUNK + 1];
    uint32_t length = 0, done, kept = 0, i;
    do {
        if (!ReadConsoleW(handle_of(BFX_STDIN), units + length, length ? 1 : CONSOLE_CHUNK, &done, NULL)) return -1;
        length += done;
    } while (done ? length <= CONSOLE_CHUNK && units[length - 1] >> 10 == 0xd800 >> 10 : GetLastError() == ABORTED);
    if (!length || units[0] == CONTROL_Z) return 0;
    for (i = 0; i < length; i++)
        if (units[i] != '\r' || takes_keys) units[kept++] = units[i] == '\r' ? '\n' : units[i];
    if (!kept) return read_console(bytes, count);
    return WideCharToMultiByte(UTF_8, 0, units, (int)kept, bytes, (int)count, NULL, NULL);
}

long bfx_system_read(bfx_byte *bytes, size_t count) {
    uint32_t done;
    if (bfx_system_is_terminal(BFX_STDIN)) return read_console(bytes, count);
    if (ReadFile(handle_of(BFX_STDIN), bytes, (uint32_t)count, &done, NULL)) return (long)done;
    return pipe_is_closed() || GetLastError() == END_OF_FILE ? 0 : -1;
}

/* How many of the last bytes start a character that is not complete. */
static int unfinished_bytes(const bfx_byte *text, int length) {
    int count;
    for (count = 1; count <= 3 && count <= length; count++) {
        bfx_byte byte = text[length - count];
        if (byte >> 6 != 2) return count < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 1) ? count : 0;
    }
    return 0;
}

/* A character may be split between two writes. */
static enum bfx_outcome write_console(int stream, const bfx_byte *bytes, size_t count) {
    static struct console {
        bfx_byte text[CONSOLE_CHUNK];
        uint16_t units[CONSOLE_CHUNK];
        int length;
    } consoles[2];
    struct console *to = &consoles[stream == BFX_STDERR];
    while (count) {
        int whole, unit_count;
        uint32_t done;
        for (; count && to->length < CONSOLE_CHUNK; count--) to->text[to->length++] = *bytes++;
        whole = to->length - unfinished_bytes(to->text, to->length);
        unit_count = whole ? MultiByteToWideChar(UTF_8, 0, to->text, whole, to->units, CONSOLE_CHUNK) : 0;
        if (unit_count && !WriteConsoleW(handle_of(stream), to->units, (uint32_t)unit_count, &done, NULL))
            return BFX_FAILED;
        to->length -= whole;
        memmove(to->text, to->text + whole, (size_t)to->length);
    }
    return BFX_DONE;
}

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    uint32_t done;
    if (count && bfx_system_is_terminal(stream)) return write_console(stream, bytes, count);
    for (; count; bytes += done, count -= done)
        if (!WriteFile(handle_of(stream), bytes, (uint32_t)count, &done, NULL))
            return pipe_is_closed() ? BFX_PIPE_CLOSED : BFX_FAILED;
    return BFX_DONE;
}

int bfx_system_save(const char *path, const bfx_byte *bytes, size_t count) {
    const uint32_t for_writing = 0x40000000, create_always = 2;
    static uint16_t wide_path[4096];
    uint32_t done = 0;
    void *file;
    int is_written;
    if (!MultiByteToWideChar(UTF_8, 0, (const bfx_byte *)path, -1, wide_path, 4096)) return 0;
    file = CreateFileW(wide_path, for_writing, 0, NULL, create_always, 0, NULL);
    if (file == (void *)-1) return 0;
    is_written = WriteFile(file, bytes, (uint32_t)count, &done, NULL) && done == count;
    return CloseHandle(file) && is_written;
}

void bfx_system_wait(int stream) {
    (void)stream;
    Sleep(1);
}

static volatile int is_ticking;

static uint32_t CALL tick(void *unused) {
    for (;;) {
        Sleep(TICK_MILLISECONDS);
        if (is_ticking) bfx_flush_behind(NULL);
    }
    return unused != NULL;
}

int bfx_system_tick(int is_on) {
    static void *thread;
    if (!thread) thread = CreateThread(NULL, 0, tick, NULL, 0, NULL);
    is_ticking = is_on;
    return thread != NULL;
}

#if defined(BFX_STOPS)

static volatile uint64_t alarm_time;

static uint32_t CALL ring_alarm(void *unused) {
    bfx_on_alarm();
    return unused != NULL;
}

/* Each alarm gets a thread of its own, as it may get stuck, and the next one has to end that. */
static uint32_t CALL watch_alarm(void *unused) {
    for (;;) {
        Sleep(TICK_MILLISECONDS / 2);
        if (!alarm_time || bfx_system_clock() < alarm_time) continue;
        alarm_time = 0;
        CloseHandle(CreateThread(NULL, 0, ring_alarm, NULL, 0, NULL));
    }
    return unused != NULL;
}

void bfx_system_set_alarm(uint64_t delay) {
    static void *thread;
    alarm_time = delay ? bfx_system_clock() + delay : 0;
    if (!thread) thread = CreateThread(NULL, 0, watch_alarm, NULL, 0, NULL);
}

void bfx_system_obey_interrupt(void) { ExitProcess(0xc000013a /* STATUS_CONTROL_C_EXIT */); }

static int CALL on_console_event(uint32_t event) {
    bfx_on_interrupt();
    Sleep(UINT32_MAX);
    return 0 * (int)event;
}

#else

static volatile int has_flushed;

static void note_flush(void) { has_flushed = 1; }

static uint32_t CALL flush_for_the_end(void *unused) {
    bfx_flush_behind(note_flush);
    return unused != NULL;
}

/* For Ctrl-C and the like. A reader that never reads again does not keep the program alive. */
static int CALL on_console_event(uint32_t event) {
    int ticks;
    CreateThread(NULL, 0, flush_for_the_end, NULL, 0, NULL);
    for (ticks = 0; ticks < PATIENCE_IN_TICKS && !has_flushed; ticks++) Sleep(TICK_MILLISECONDS);
    bfx_system_restore_terminal();
    return 0 * (int)event;
}

#endif

void bfx_system_start(void) {
#if !defined(BFX_FREESTANDING)
    _setmode(BFX_STDIN, _O_BINARY);
    _setmode(BFX_STDOUT, _O_BINARY);
#endif
    SetConsoleCtrlHandler(on_console_event, 1);
}

uint64_t bfx_system_clock(void) {
    uint64_t count, per_second;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&per_second);
    return count / per_second * 1000000000 + count % per_second * 1000000000 / per_second;
}

void bfx_system_exit(int status) { ExitProcess((uint32_t)status); }

void *bfx_system_allocate(size_t size) { return VirtualAlloc(NULL, size, RESERVE | COMMIT, READ_AND_WRITE); }

void bfx_system_release(void *memory, size_t size) {
    (void)size;
    VirtualFree(memory, 0, RELEASE);
}

void *bfx_system_reserve(size_t size) { return VirtualAlloc(NULL, size, RESERVE, NO_ACCESS); }

void bfx_system_unreserve(void *memory, size_t size) { bfx_system_release(memory, size); }

int bfx_system_commit(void *memory, size_t size) { return !size || VirtualAlloc(memory, size, COMMIT, READ_AND_WRITE); }

static bfx_watcher *fault_watcher;

static int32_t CALL on_exception(exception_record **record) {
    const uint32_t access_violation = 0xc0000005;
    const int32_t resume = -1, pass_on = 0;
    return (*record)->code == access_violation && fault_watcher((*record)->details[1]) ? resume : pass_on;
}

void bfx_system_watch(bfx_watcher *watcher) {
    fault_watcher = watcher;
    AddVectoredExceptionHandler(1, on_exception);
}

static bfx_action *deep_body;

static uint32_t CALL run_deep_body(void *unused) {
    char here;
    bfx_stack_limit = BFX_STACK_POINTER(here) - (int64_t)BFX_DEEP_STACK_SIZE + 2 * BFX_STACK_SPARE;
    deep_body();
    return unused != NULL;
}

void bfx_system_run_deep(bfx_action *body) {
    const uint32_t only_reserve_the_stack = 0x10000;
    deep_body = body;
    if (!CreateThread(NULL, BFX_DEEP_STACK_SIZE, run_deep_body, NULL, only_reserve_the_stack, NULL)) bfx_out_of_memory(BFX_BY_SYSTEM);
    for (;;) Sleep(UINT32_MAX);
}

#if defined(BFX_HAS_OWN_ENTRY)
/* Windows grows a stack one page at a time, so a frame of rax bytes touches its pages in order. */
__asm__(".text\n.globl ___chkstk_ms\n___chkstk_ms:\n"
        "\tpush %rcx\n\tpush %rax\n\tlea 24(%rsp), %rcx\n"
        "1:\tsub $4096, %rcx\n\ttest %eax, (%rcx)\n\tsub $4096, %rax\n\tjg 1b\n"
        "\tpop %rax\n\tpop %rcx\n\tret");

void bfx_entry(void) { bfx_program(); }
#endif
#endif
