/* What SFUL's procedures need when the compiler could not settle a name or a `$`. */
#include "grid.h"

static bfx_procedure **definitions;

/* The parameters of the running procedures, innermost last. */
static bfx_natural *parameters;
static size_t parameter_count, parameters_size;

void bfx_names_open(uint64_t count) {
    if (count) definitions = (bfx_procedure **)bfx_allocate((size_t)count * sizeof *definitions);
}

void bfx_define(uint64_t name, bfx_procedure *procedure) { definitions[name] = procedure; }

uint64_t bfx_call_name(uint64_t column, bfx_natural parameter, uint64_t depth, uint64_t name,
                       bfx_site site) {
    char here;
    if (!definitions[name]) {
        bfx_drop(parameter);
        return column;
    }
    if (!depth || BFX_STACK_POINTER(here) < bfx_stack_limit) bfx_too_deep(site);
    return definitions[name](column, parameter, depth - 1);
}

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
    bfx_hold(parameters[parameter_count - (size_t)depth]);
    return parameters[parameter_count - (size_t)depth];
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

uint64_t bfx_debug(uint64_t column) {
    size_t i;
    bfx_put_text("parameters:");
    for (i = parameter_count; i--;) {
        bfx_put(' ');
        bfx_put_natural(parameters[i]);
    }
    bfx_put_text("\nrow ");
    bfx_put_natural(bfx_row);
    bfx_put_text(", column ");
    bfx_put_natural(column);
    bfx_put('\n');
    bfx_for_each_segment(print_cells);
    return column;
}
