/* What SFUL's procedures need when the compiler could not settle a `$`, and what `~` writes. */
#include "grid.h"

/* The parameters of the running procedures, innermost last. */
static bfx_natural *parameters;
static size_t parameter_count, parameters_size;

void bfx_push_parameter(bfx_natural parameter) {
    parameters = (bfx_natural *)bfx_reserve(parameters, &parameters_size, (parameter_count + 1) * sizeof(bfx_natural));
    parameters[parameter_count++] = parameter;
}

void bfx_pop_parameter(void) { bfx_drop(parameters[--parameter_count]); }

bfx_natural bfx_look_up_parameter(bfx_natural depth, bfx_site site) {
    if (depth - 1 >= parameter_count) {
        bfx_begin_error(site);
        bfx_say("`$` asks for the parameter of a procedure that is not running: it asks for number ");
        bfx_say_natural(depth);
        bfx_say_and_number(" of ", parameter_count);
        bfx_end_error();
    }
    return bfx_hold(parameters[parameter_count - (size_t)depth]);
}

const bfx_natural *bfx_running_parameters(size_t *count) {
    *count = parameter_count;
    return parameters;
}

static void print_cells(const bfx_segment *s) {
    size_t i;
    for (i = 0; i < s->length; i++) {
        if (!s->cells[i]) continue;
        bfx_put_text("[");
        bfx_put_natural(s->row);
        bfx_put_text(", ");
        bfx_put_natural(s->first + i);
        bfx_put_text("] = ");
        bfx_put_natural(s->cells[i]);
        bfx_put('\n');
    }
}

void bfx_debug(uint64_t row, uint64_t column) {
    size_t i;
    bfx_put_text("parameters:");
    for (i = parameter_count; i--;) {
        bfx_put(' ');
        bfx_put_natural(parameters[i]);
    }
    bfx_put_text("\nrow ");
    bfx_put_natural(row);
    bfx_put_text(", column ");
    bfx_put_natural(column);
    bfx_put('\n');
    bfx_for_each_segment(print_cells);
}
