/* --keys: the terminal sends each key at once, and so no longer knows Ctrl-D as the end of input. */
#include "runtime.h"

#if defined(BFX_KEYS) && defined(BFX_OWNS_PROCESS)

enum { CONTROL_D = 4 };

static bfx_source *keyboard;
static bfx_byte typed[BFX_BUFFER_SIZE];
static long typed_next, typed_end;

static long read_one_key(bfx_byte *bytes, size_t count) {
    (void)count;
    if (typed_next >= typed_end) {
        typed_next = 0;
        typed_end = keyboard(typed, sizeof typed);
        if (typed_end <= 0) return typed_end;
    }
    *bytes = typed[typed_next++];
    return *bytes != CONTROL_D;
}

void bfx_take_keys(void) {
    if (bfx_system_take_keys()) keyboard = bfx_wrap_input(read_one_key);
}

#else

/* Plain C has no way to do it. */
void bfx_take_keys(void) {}

#endif
