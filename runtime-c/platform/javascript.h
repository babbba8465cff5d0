/* What runtime-js/engine.js gives to the WebAssembly. */
#ifndef BFX_JAVASCRIPT_H
#define BFX_JAVASCRIPT_H

#include "runtime.h"

/* In place of a result. After JS_PENDING, js_wait gives the result. */
enum { JS_FAILED = -1, JS_PENDING = -2 };

#define JS_IMPORT(name) __attribute__((import_module("host"), import_name(#name))) js_##name
int JS_IMPORT(read)(bfx_byte *bytes, size_t count);
int JS_IMPORT(write)(int stream, const bfx_byte *bytes, size_t count);
/* Whether the program has run so long that its output and the event loop are due. */
int JS_IMPORT(isOverdue)(void);
int JS_IMPORT(rest)(void);
double JS_IMPORT(milliseconds)(void);
int JS_IMPORT(hasNative)(int slot);
int JS_IMPORT(callNative)(int slot, const bfx_byte *arguments);
/* The only import that suspends the program, as that costs far more than a call. */
int JS_IMPORT(wait)(void);
BFX_NORETURN void JS_IMPORT(exit)(int status);

static inline int js_settled(int result) { return result == JS_PENDING ? js_wait() : result; }

#endif
