/* Stops a program from outside: at its time limit, or at an interrupt that -g or --profile answer.
 *
 * With checkpoints, the program first runs on to the next one, where its state is exact. The alarm
 * bounds each phase, so that neither a loop without one nor a stuck reader keeps the program alive. */
#include "runtime.h"

#define MILLISECOND ((uint64_t)1000000)
#define SHORTEST_ALARM (10 * MILLISECOND)
#define LONGEST_SEARCH (200 * MILLISECOND)
#define LONGEST_FLUSH (900 * MILLISECOND)
#define LONGEST_REPORT (10000 * MILLISECOND)

volatile bfx_site bfx_latest_site;
bfx_place (*volatile bfx_latest_place)(void);

static volatile enum { RUNNING, SEEKING_CHECKPOINT, FLUSHING, REPORTING } stop_phase;
static volatile int is_interrupted;
static uint64_t allowed_time;
static int has_any_checkpoint, is_at_checkpoint;

void bfx_note_site(bfx_site site) {
    bfx_latest_site = site;
    bfx_latest_place = NULL;
    is_at_checkpoint = 1;
}

/* Calls that were copied into their caller are only entered between a checkpoint's two halves. */
void bfx_note_call(bfx_site site) {
    if (!is_at_checkpoint) bfx_latest_site = site;
}

static void say_latest_place(void) {
    if (bfx_latest_place) {
        bfx_error_place = bfx_latest_place();
        bfx_say_place(&bfx_error_place);
    } else {
        if (!bfx_latest_site) bfx_state = BFX_STATE_UNKNOWN;
        bfx_say_site(bfx_latest_site);
    }
}

void bfx_say_rough_place(void) {
    bfx_state = has_any_checkpoint ? BFX_STATE_HALF_DONE : BFX_STATE_UNKNOWN;
    say_latest_place();
}

static void say_seconds(uint64_t nanoseconds) {
    uint64_t fraction = nanoseconds % (1000 * MILLISECOND), digits = 9;
    bfx_say_number(nanoseconds / (1000 * MILLISECOND));
    if (!fraction) return;
    for (; fraction % 10 == 0; fraction /= 10) digits--;
    bfx_say(".");
    bfx_say_digits(fraction, digits);
}

static BFX_NORETURN void end_stopped_run(void) {
    bfx_system_restore_terminal();
    if (is_interrupted) bfx_system_obey_interrupt();
    bfx_system_exit(70);
}

static void report_stop(void) {
    if (stop_phase == REPORTING) return;
    stop_phase = REPORTING;
    bfx_system_set_alarm(LONGEST_REPORT);
    if (!is_interrupted) {
        say_latest_place();
        bfx_say("error: out of time: the program has reached its time limit of ");
        say_seconds(allowed_time);
        bfx_say(" s (--time-limit)");
        bfx_explain_error();
    } else if (bfx_explainer) {
        /* A terminal has shown ^C. */
        if (bfx_system_is_terminal(BFX_STDERR)) bfx_say("\n");
        say_latest_place();
        bfx_say("interrupted");
        bfx_explain_error();
    }
    bfx_wind_up();
    end_stopped_run();
}

static void stop_with(enum bfx_state state) {
    stop_phase = FLUSHING;
    bfx_state = state;
    bfx_system_set_alarm(LONGEST_FLUSH);
    bfx_flush_behind(report_stop);
}

/* There is a checkpoint before each read. */
static void begin_stop(void) {
    if (!has_any_checkpoint) {
        stop_with(BFX_STATE_UNKNOWN);
    } else if (bfx_waits_for_input) {
        stop_with(BFX_STATE_AT_CHECKPOINT);
    } else {
        stop_phase = SEEKING_CHECKPOINT;
        bfx_system_set_alarm(LONGEST_SEARCH);
    }
}

void bfx_pass_checkpoint(void) {
    is_at_checkpoint = 0;
    if (stop_phase == SEEKING_CHECKPOINT) stop_with(BFX_STATE_AT_CHECKPOINT);
}

void bfx_on_interrupt(void) {
    is_interrupted = 1;
    if (stop_phase == RUNNING) begin_stop();
}

/* Waits for input put the limit off, so the alarm may be early. */
static void check_time_limit(void) {
    const uint64_t used = bfx_run_time();
    if (used >= allowed_time) begin_stop();
    else bfx_system_set_alarm(allowed_time - used > SHORTEST_ALARM ? allowed_time - used : SHORTEST_ALARM);
}

void bfx_on_alarm(void) {
    switch (stop_phase) {
    case RUNNING: check_time_limit(); break;
    case SEEKING_CHECKPOINT: stop_with(BFX_STATE_UNKNOWN); break;
    case FLUSHING: report_stop(); break;
    case REPORTING: end_stopped_run();
    }
}

void bfx_open_stops(uint64_t time_limit, uint64_t has_checkpoints) {
    allowed_time = time_limit;
    has_any_checkpoint = (int)has_checkpoints;
    if (time_limit || has_checkpoints) bfx_clock_open();
    if (time_limit) bfx_system_set_alarm(time_limit);
}
