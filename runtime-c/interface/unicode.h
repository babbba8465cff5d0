/* unicode.c: characters, which travel as UTF-8. */
#ifndef BFX_INTERFACE_UNICODE_H
#define BFX_INTERFACE_UNICODE_H

#include "interface/base.h"

void bfx_put_character(bfx_natural code, bfx_site site);
BFX_NORETURN void bfx_refuse_character(bfx_natural code, bfx_site site);
uint64_t bfx_get_character(uint64_t at_end);

#endif
