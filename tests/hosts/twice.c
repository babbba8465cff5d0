/* Runs a library twice on the same input. The second run must do just what the first did. */
#include "case.h"
#include <stdio.h>
#include <string.h>

static uint8_t input[1 << 20];
static size_t input_length;

typedef struct {
    size_t taken;
    uint64_t hash;
    int is_shown;
} run;

/* A few bytes at a time, as from a pipe. */
static ptrdiff_t give(void *user, uint8_t *bytes, size_t count) {
    run *state = user;
    size_t length = input_length - state->taken;
    if (length > 3) length = 3;
    if (length > count) length = count;
    memcpy(bytes, input + state->taken, length);
    state->taken += length;
    return (ptrdiff_t)length;
}

static int take(void *user, int stream, const uint8_t *bytes, size_t count) {
    run *state = user;
    for (size_t i = 0; i < count; i++) state->hash = state->hash * 31 + bytes[i] + (unsigned)stream;
    return state->is_shown && fwrite(bytes, 1, count, stream == 1 ? stdout : stderr) < count;
}

int main(void) {
    run first = {0, 0, 0}, second = {0, 0, 1};
    const bfx_host hosts[] = {{&first, give, take}, {&second, give, take}};
    input_length = fread(input, 1, sizeof input, stdin);
    const int status = case_run(&hosts[0]);
    return case_run(&hosts[1]) == status && first.hash == second.hash ? status : 99;
}
