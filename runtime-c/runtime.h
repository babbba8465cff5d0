/* What compiled programs and the runtime's files know of each other: a header for each part.
 *
 * Compiled code passes only pointers and 64-bit integers, so that one lowering fits every ABI.
 * Every variable starts as zero and stands outside functions, so that a library can reset it. */
#ifndef BFX_RUNTIME_H
#define BFX_RUNTIME_H

/* Every program has these. */
#include "interface/base.h"
#include "interface/system.h"
#include "interface/machine.h"
#include "interface/error.h"
#include "interface/output.h"
#include "interface/input.h"

/* These are linked only if a program calls into them. */
#include "interface/unicode.h"
#include "interface/stop.h"
#include "interface/heap.h"
#include "interface/tape.h"
#include "interface/levels.h"
#include "interface/slots.h"
#include "interface/natural.h"
#include "interface/grid.h"
#include "interface/self.h"
#include "interface/inspect.h"

#endif
