/* Decides where a run pauses, and answers the questions of the debugger's page. */
#include "inspect/debugger.h"

#if defined(BFX_DEBUGGER)

enum { MOST_BREAKPOINTS = 256, MOST_WATCHES = 64, PAUSED = -1 };
enum cause { NO_CAUSE, AT_BREAKPOINT, AT_CHANGE, AT_DEPTH };

/* The page fills this in before each run. All its fields have 64 bits. */
static struct {
    /* The run pauses at step `limit`. Before step `first`, nothing counts as a stop. */
    int64_t limit, first;
    /* Whether to run past every stop, to find the last one before the limit. */
    int64_t looks_back;
    /* A command at this depth or less is a stop. */
    int64_t depth;
    int64_t breakpoint_count, watch_count;
    int64_t breakpoints[MOST_BREAKPOINTS];
    struct {
        int64_t row, index;
    } watches[MOST_WATCHES];
} request;

/* What the page reads after a run. */
static struct {
    /* The step of the stop that was found, and its cause. */
    int64_t stop, cause;
    /* Of the next command. */
    int64_t address, depth;
    int64_t has_ended;
} report;

static uint64_t watched_values[MOST_WATCHES];

int64_t bfx_steps, bfx_free_until, bfx_first_address;
const void *bfx_end_of_constants;

void bfx_debugger_open(uint64_t first_address) {
    bfx_first_address = (int64_t)first_address;
    request.depth = -1;
    bfx_view_open();
}

static int has_watched_cell_changed(void) {
    int has_changed = 0, i;
    unsigned marks;
    for (i = 0; i < request.watch_count; i++) {
        const uint64_t value = bfx_view_cell(request.watches[i].row, request.watches[i].index, &marks);
        has_changed |= value != watched_values[i];
        watched_values[i] = value;
    }
    return has_changed;
}

static int has_breakpoint(int64_t address, uint32_t count) {
    int i;
    for (i = 0; i < request.breakpoint_count; i++)
        if ((uint64_t)(request.breakpoints[i] - address) < count) return 1;
    return 0;
}

static void note_stop(int64_t step, enum cause cause) {
    if (request.looks_back ? step >= request.limit : step < request.first) return;
    report.stop = step;
    report.cause = cause;
}

/* Going forwards, a change stops the run after its command, and going backwards before it. */
static void note_changes(void) {
    if (request.watch_count && has_watched_cell_changed()) note_stop(bfx_steps - request.looks_back, AT_CHANGE);
}

enum bfx_passage bfx_reach_commands(int64_t address, uint32_t count, int64_t depth, int only_moves) {
    const int is_near_stop = depth <= request.depth || has_breakpoint(address, count);
    note_changes();
    if (is_near_stop && depth <= request.depth) note_stop(bfx_steps, AT_DEPTH);
    if (is_near_stop && has_breakpoint(address, 1)) note_stop(bfx_steps, AT_BREAKPOINT);
    if (bfx_steps >= request.limit || (report.cause && !request.looks_back)) {
        report.address = address;
        report.depth = depth;
        return BFX_PAUSE;
    }
    if (is_near_stop || bfx_steps + count > request.limit || (request.watch_count && !only_moves)) count = 1;
    bfx_steps += count;
    return count == 1 ? BFX_PASS_ONE : BFX_PASS_ALL;
}

void bfx_pause(void) {
    bfx_flush();
    bfx_system_exit(PAUSED);
}

void bfx_pause_at_end(void) {
    note_changes();
    report.address = -1;
    report.depth = 0;
    report.has_ended = 1;
    bfx_pause();
}

BFX_EXPORT(run) void bfx_export_run(void) {
    const int has_stops = request.breakpoint_count || request.watch_count || request.depth >= 0;
    report.cause = NO_CAUSE;
    bfx_free_until = has_stops ? 0 : request.limit;
    has_watched_cell_changed();
    if (!report.has_ended) bfx_view_resume();
}

/* From inside a run that takes long: pauses it at the next command. */
BFX_EXPORT(hurry) void bfx_export_hurry(void) {
    if (request.limit > bfx_steps) request.limit = bfx_steps;
    bfx_free_until = 0;
}

BFX_EXPORT(request) void *bfx_export_request(void) { return &request; }
BFX_EXPORT(report) void *bfx_export_report(void) { return &report; }
BFX_EXPORT(steps) int64_t bfx_export_steps(void) { return bfx_steps; }

/* A snapshot is the memory from the first address to the second, and the third is how much there has to be. */
BFX_EXPORT(firstVariable) const void *bfx_export_first_variable(void) { return bfx_end_of_constants; }
BFX_EXPORT(endOfUse) size_t bfx_export_end_of_use(void) { return bfx_view_end(); }
BFX_EXPORT(endOfMemory) size_t bfx_export_end_of_memory(void) { return bfx_system_memory_end(); }

/* These leave their answers here, and say any text. */
static union {
    bfx_rows rows;
    bfx_row row;
    struct {
        uint64_t value, marks;
    } cell;
} answer;

BFX_EXPORT(answer) void *bfx_export_answer(void) { return &answer; }

BFX_EXPORT(rows) void bfx_export_rows(void) {
    answer.rows.is_grid = 0;
    bfx_view_rows(&answer.rows);
    bfx_show_heading();
}

BFX_EXPORT(row) void bfx_export_row(int64_t row) {
    answer.row.is_code = 0;
    bfx_view_row(row, &answer.row);
    bfx_say("\n");
}

BFX_EXPORT(cell) void bfx_export_cell(int64_t row, int64_t index) {
    unsigned marks = 0;
    answer.cell.value = bfx_view_cell(row, index, &marks);
    answer.cell.marks = marks;
}

BFX_EXPORT(sayBig) void bfx_export_say_big(int64_t row, int64_t index) {
    bfx_view_say_big(row, index);
    bfx_say("\n");
}

BFX_EXPORT(call) int64_t bfx_export_call(size_t number) { return bfx_view_call(number); }

#endif
