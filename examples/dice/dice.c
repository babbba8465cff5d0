/* The natives of dice.bfpp. */
#include <bfx.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static uint8_t throw_die(bfx_machine *m, const uint8_t args[8]) {
    (void)m, (void)args;
    return (uint8_t)(1 + rand() % 6);
}

/* The arguments are the cells left of the pointer, the nearest first. */
static uint8_t draw_bar(bfx_machine *m, const uint8_t args[8]) {
    const int count = args[0], sum = args[1];
    (void)m;
    printf("%2d ", sum);
    for (int i = 0; i < count; i++) putchar('#');
    putchar('\n');
    return 0;
}

void bfx_setup(bfx_machine *m) {
    srand((unsigned)time(NULL));
    bfx_bind(m, 1, throw_die);
    bfx_bind(m, 2, draw_bar);
}
