/* Works out the statements whose numbers did not fit the machine's words. */
#include "natural.h"

/* A step has its argument above its low byte. The compiler's `Step` explains each. */
enum bfx_step {
    STEP_END,
    STEP_CONSTANT,
    STEP_COPY,
    STEP_TAKE,
    STEP_RELEASE,
    STEP_REQUIRE,
    STEP_ADD,
    STEP_SUBTRACT,
    STEP_MULTIPLY,
    STEP_DIVIDE,
    STEP_REMAINDER,
    STEP_MINIMUM,
    STEP_SELECT
};

bfx_natural bfx_operands[4096], bfx_results[512];

static bfx_natural chosen(int takes_first, bfx_natural first, bfx_natural second) {
    bfx_drop(takes_first ? second : first);
    return takes_first ? first : second;
}

static bfx_natural combined(unsigned step, bfx_natural a, bfx_natural b) {
    bfx_natural quotient, remainder;
    switch (step) {
    case STEP_ADD: return bfx_add(a, b);
    case STEP_SUBTRACT: return bfx_subtract(a, b);
    case STEP_MULTIPLY: return bfx_multiply(a, b);
    case STEP_MINIMUM: return chosen(bfx_is_less(a, b), a, b);
    default:
        quotient = bfx_divide(a, b, &remainder);
        return chosen(step == STEP_DIVIDE, quotient, remainder);
    }
}

static BFX_NORETURN void fail_to_subtract(bfx_natural missing, bfx_natural taken, bfx_site site) {
    const bfx_natural held = bfx_subtract(bfx_retain(taken), missing);
    const char *own_cause = (const char *)bfx_file_names + bfx_sites[site].library_cause;
    if (bfx_sites[site].library_cause && *own_cause) bfx_fail(site, own_cause);
    bfx_begin_error(site);
    bfx_say("the cell would become negative: it holds ");
    bfx_say_natural(held);
    bfx_say(", and ");
    bfx_say_natural(taken);
    bfx_say(" is taken from it");
    bfx_end_error();
}

void bfx_compute(const void *steps) {
    const uint64_t *next = (const uint64_t *)steps;
    bfx_natural *top = bfx_results;
    for (;;) {
        const uint64_t argument = *next >> 8;
        const unsigned step = (unsigned)(*next++ & 255);
        switch (step) {
        case STEP_END: return;
        case STEP_CONSTANT: *top++ = *next++; break;
        case STEP_COPY: *top++ = bfx_retain(bfx_operands[argument]); break;
        case STEP_TAKE: *top++ = bfx_operands[argument]; break;
        case STEP_RELEASE: bfx_drop(bfx_operands[argument]); break;
        case STEP_REQUIRE:
            top -= 3;
            if (bfx_is_less(top[0], top[1])) fail_to_subtract(bfx_subtract(top[1], top[0]), top[2], argument);
            bfx_drop(top[2]);
            bfx_drop(top[0]);
            bfx_drop(top[1]);
            break;
        case STEP_SELECT:
            top -= 2;
            bfx_drop(top[-1]);
            top[-1] = chosen(top[-1] != 0, top[0], top[1]);
            break;
        default:
            top--;
            top[-1] = combined(step, top[-1], top[0]);
        }
    }
}
