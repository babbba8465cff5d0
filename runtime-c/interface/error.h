/* error.c: messages, and the one way to fail. */
#ifndef BFX_INTERFACE_ERROR_H
#define BFX_INTERFACE_ERROR_H

#include "interface/base.h"

/* `name` is an offset into bfx_file_names. With -g, each name there is followed by the file's text. */
typedef struct {
    uint32_t name, line, column;
} bfx_place;

/* `caller` is the site of the user's call that this code was copied into, or 0. Only a site in the
 * library has a `library_cause`: the offset of its own words for an error, which may be empty. */
typedef struct {
    bfx_place place;
    uint32_t caller, library_cause;
} bfx_site_entry;

extern const bfx_byte *bfx_file_names;
extern const bfx_site_entry *bfx_sites;
/* The user's latest call that may have gone into the library. */
extern bfx_site bfx_library_caller;
extern bfx_place bfx_error_place;
/* The pointer's index or column, as of the last probe or the error. */
extern int64_t bfx_noted_index;
/* With -g, this follows each line of an error that names a place. The last may have none. */
extern void (*bfx_explainer)(const bfx_place *place, int is_last);

void bfx_say_byte(uint64_t byte);
void bfx_say(const char *text);
void bfx_say_digits(uint64_t number, uint64_t least_digits);
void bfx_say_number(uint64_t number);
void bfx_say_and_number(const char *text, uint64_t number);
void bfx_say_place(const bfx_place *place);
/* An error is bfx_begin_error, any bfx_say, and bfx_end_error. */
void bfx_begin_error(bfx_site site);
BFX_NORETURN void bfx_end_error(void);
BFX_NORETURN void bfx_fail(bfx_site site, const char *cause);
/* The two halves of that which neither flush nor exit. */
void bfx_say_site(bfx_site site);
void bfx_explain_error(void);
enum bfx_refuser { BFX_BY_SYSTEM, BFX_BY_LIMIT };
BFX_NORETURN void bfx_out_of_memory(enum bfx_refuser refuser);
BFX_NORETURN void bfx_too_deep(bfx_site site);

#endif
