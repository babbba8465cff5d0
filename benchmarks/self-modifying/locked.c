#include <stdint.h>
#include <stdio.h>
int main(void) {
    uint8_t a = 0, b = 0, c = 0;
    for (long steps = getchar() * 241L * 241 * 241; steps; steps--) {
        a = (uint8_t)(a * 53 + 1);
        b += a;
        c = (uint8_t)(c - 53 + b);
    }
    printf("%c%c%c%c", 53, a, b, c);
}
