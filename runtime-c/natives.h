/* What the generated bindings of --native and the native-call table know of each other. */
#ifndef BFX_NATIVES_H
#define BFX_NATIVES_H

#include "bfx.h"
#include "runtime.h"

#if defined(BFX_HAS_SYMBOL_NAMES)
/* This spelling survives glibc's headers, which define __attribute__ away for tcc. */
#define BFX_DEFAULT_SETUP __attribute((weak)) void bfx_setup(bfx_machine *m) { (void)m; }
#else
#define BFX_DEFAULT_SETUP
#endif

/* Puts a result into this many cells from the current one on, and gives its low byte. */
uint64_t bfx_wide_result(uint32_t result, unsigned count);

/* Generated: fills the slots of --native, and calls bfx_setup if there is one. */
void bfx_bind_all(void);

#endif
