/* WebAssembly inside an ES module or a page. */
#include "runtime.h"

#if defined(BFX_ON_JAVASCRIPT)
#include "javascript.h"

void bfx_system_start(void) {}

void bfx_system_rest(void) {
    if (!js_isOverdue()) return;
    bfx_flush();
    js_settled(js_rest());
}

long bfx_system_read(bfx_byte *bytes, size_t count) { return js_settled(js_read(bytes, count)); }

enum bfx_outcome bfx_system_write(int stream, const bfx_byte *bytes, size_t count) {
    return count && js_write(stream, bytes, count) == JS_FAILED ? BFX_FAILED : BFX_DONE;
}

/* bfx_system_rest does the work of a timer, whatever the output is. */
int bfx_system_is_terminal(int stream) { return 0 * stream; }

int bfx_system_tick(int is_on) { return 0 * is_on; }

uint64_t bfx_system_clock(void) { return (uint64_t)(js_milliseconds() * 1e6); }

void bfx_system_exit(int status) { js_exit(status); }

#include "wasm.h"
#endif
