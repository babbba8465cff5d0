/* Goes through threaded code, for the debugger or for a trace. compiler/probes/threading/ describes it. */
#include "inspect/debugger.h"

enum operation {
    ACT,
    ACT_OR_RUN,
    ACT_OR_WALK,
    JUMP,
    JUMP_IF_CELL_IS_ZERO,
    JUMP_UNLESS_CELL_IS_ZERO,
    JUMP_IF_KEPT_IS_ZERO,
    CALL,
    RETURN,
    PUSH_COUNT,
    COUNT_DOWN
};

/* For the debugger, `label` is the command's address. For a trace, it is an index of bfx_commands. */
typedef struct {
    uint32_t operation, commands, label, depth, action, operand, has_shortcut;
} bfx_instruction;

#define DEEPEST_CALL ((size_t)1 << 20)

static const bfx_instruction *instructions;
static bfx_unit **actions;
static size_t action_count, threaded_cell_size;

/* Where a paused run goes on. `commands_done` is how far it has got in a run like `+++`. */
static const bfx_instruction *next_instruction;
static uint32_t commands_done;
static bfx_byte *paused_pointer;

/* The index of each call in progress, or what is left of each count. No dialect has both. */
static uint32_t *threaded_stack;
static size_t threaded_stack_size, threaded_stack_length, threaded_calls;

uint64_t bfx_kept[BFX_KEPT_SLOTS];
bfx_unit *bfx_only_action;

void bfx_add_action(bfx_unit *action) { actions[action_count++] = action; }

void bfx_keep_count(uint64_t count) { bfx_kept[BFX_KEPT_TEST] = count; }

static inline bfx_byte *act(uint32_t number, bfx_byte *p) {
    if (BFX_LIKELY(!bfx_only_action)) return actions[number](p);
    bfx_kept[BFX_KEPT_ACTION] = number;
    return bfx_only_action(p);
}

static inline int is_cell_zero(const void *p) {
    if (BFX_LIKELY(threaded_cell_size == 1)) return !*(const uint8_t *)p;
    if (threaded_cell_size == 2) return !*(const uint16_t *)p;
    return threaded_cell_size == 4 ? !*(const uint32_t *)p : !*(const uint64_t *)p;
}

static void push_onto_stack(uint64_t value) {
    const uint64_t needed = (threaded_stack_length + 1) * sizeof *threaded_stack;
    threaded_stack = (uint32_t *)bfx_reserve(threaded_stack, &threaded_stack_size, needed);
    threaded_stack[threaded_stack_length++] = (uint32_t)value;
}

#if defined(BFX_DEBUGGER)

static void prepare_watching(const bfx_instruction *end) { bfx_end_of_constants = end; }

static inline int passes_at_once(const bfx_instruction *at) {
    const int64_t steps = bfx_steps + at->commands;
    if (steps > bfx_free_until || (at->operation == ACT && at->commands > 1)) return 0;
    bfx_steps = steps;
    return 1;
}

static enum bfx_passage reach(const bfx_instruction *at, bfx_byte *p) {
    const int64_t depth = (int64_t)threaded_calls * BFX_DEPTH_OF_CALL + at->depth;
    const uint32_t count = at->operation == ACT ? 1 : at->commands - commands_done;
    const enum bfx_passage passage =
        bfx_reach_commands(at->label + commands_done, commands_done ? 1 : count, depth, at->operation == ACT_OR_WALK);
    if (passage != BFX_PAUSE) return passage;
    next_instruction = at;
    paused_pointer = bfx_probe(p, BFX_ONLY_NOTE);
    bfx_pause();
}

static void reach_end(bfx_byte *p) {
    bfx_probe(p, BFX_ONLY_NOTE);
    bfx_pause_at_end();
}

int64_t bfx_threaded_call(size_t number) { return instructions[threaded_stack[threaded_calls - 1 - number]].label; }

#else

/* The program as a whole, and the current command, which is the site of every action. */
static bfx_site_entry traced_sites[2];

static void prepare_watching(const bfx_instruction *end) {
    (void)end;
    traced_sites[0] = traced_sites[1] = bfx_sites[0];
    traced_sites[1].place.line = traced_sites[1].place.column = 1;
    bfx_sites = traced_sites;
}

static inline int passes_at_once(const bfx_instruction *at) { return !at->commands; }

static enum bfx_passage reach(const bfx_instruction *at, bfx_byte *p) {
    bfx_command command = bfx_commands[at->label];
    command.place.column += commands_done;
    if (commands_done) command.marks = BFX_IS_TRACED;
    traced_sites[1].place = command.place;
    BFX_BURN(256);
    bfx_probe(p, BFX_ONLY_NOTE);
    bfx_observe_command(&command);
    return BFX_PASS_ONE;
}

static void reach_end(bfx_byte *p) { bfx_probe(p, BFX_AT_END); }

#endif

void bfx_threaded_open(const void *code, uint64_t length, uint64_t most_actions, uint64_t cell_size) {
    next_instruction = instructions = (const bfx_instruction *)code;
    threaded_cell_size = (size_t)cell_size;
    actions = (bfx_unit **)bfx_system_allocate((size_t)(most_actions + 1) * sizeof *actions);
    if (!actions) bfx_out_of_memory(BFX_BY_SYSTEM);
    prepare_watching(instructions + length);
}

/* Does what is left of an instruction that acts, a command at a time if need be. */
static bfx_byte *act_with_care(const bfx_instruction *at, bfx_byte *p) {
    for (; commands_done < at->commands; commands_done++) {
        if (reach(at, p) == BFX_PASS_ALL) return act(at->operand, p);
        p = act(at->action, p);
    }
    commands_done = 0;
    return p;
}

/* The instructions that only SFUL and BFLX have. It gives the next one, or NULL at the end. */
static const bfx_instruction *follow_rare(const bfx_instruction *at) {
    switch (at->operation) {
    case JUMP_IF_KEPT_IS_ZERO:
        act(at->action, NULL);
        return bfx_kept[BFX_KEPT_TEST] ? at + 1 : instructions + at->operand;
    case CALL:
        if (threaded_calls == DEEPEST_CALL) bfx_too_deep(0);
        push_onto_stack((uint64_t)(at - instructions));
        threaded_calls++;
        return instructions + at->operand;
    case RETURN:
        if (!threaded_calls) return NULL;
        threaded_calls--;
        return instructions + threaded_stack[--threaded_stack_length] + 1;
    case PUSH_COUNT: push_onto_stack(bfx_kept[BFX_KEPT_TEST]); return at + 1;
    case COUNT_DOWN:
        if (threaded_stack[threaded_stack_length - 1]--) return at + 1;
        threaded_stack_length--;
        return instructions + at->operand;
    default: return instructions + at->operand;
    }
}

bfx_byte *bfx_run_threaded(bfx_byte *p) {
    const bfx_instruction *const code = instructions, *at = next_instruction;
    if (commands_done) p = act_with_care(at++, p);
    while (at) {
        if (BFX_UNLIKELY(!passes_at_once(at)) && at->commands) {
            if (at->operation <= ACT_OR_WALK) {
                p = act_with_care(at++, p);
                continue;
            }
            reach(at, p);
        }
        if (at->operation == ACT_OR_RUN || at->operation == ACT_OR_WALK) {
            p = actions[at++->operand](p);
        } else if (at->operation == JUMP_UNLESS_CELL_IS_ZERO) {
            if (at->has_shortcut && !is_cell_zero(p)) p = actions[at->action](p);
            at = is_cell_zero(p) ? at + 1 : code + at->operand;
        } else if (at->operation == JUMP_IF_CELL_IS_ZERO) {
            if (at->has_shortcut && !is_cell_zero(p)) p = actions[at->action](p);
            at = is_cell_zero(p) ? code + at->operand : at + 1;
        } else if (at->operation == ACT) {
            p = act(at++->action, p);
        } else {
            at = follow_rare(at);
        }
    }
    reach_end(p);
    return p;
}

void bfx_resume_threaded(void) { bfx_run_threaded(paused_pointer); }
