#include <stdint.h>
#include <stdio.h>
uint8_t table[256];
int main(void) {
    uint8_t i = 0, j = 0;
    for (int k = 0; k < 256; k++) table[k] = (uint8_t)k;
    for (long steps = getchar() * 255L * 255 * 255; steps; steps--) {
        uint8_t taken = table[++i];
        j += taken;
        table[i] = table[j];
        table[j] = taken;
    }
    printf("%03d%03d%03d%03d", table[0], table[1], table[2], table[3]);
}
