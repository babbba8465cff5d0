#include <stdint.h>
#include <stdio.h>
uint8_t fence[251], now[253], next[251];
int main(void) {
    for (int k = 0; k < 250; k++) fence[k] = 1;
    now[0] = 1;
    for (long generations = getchar() * 255L * 255; generations; generations--) {
        for (int k = 0; fence[k]; k++) next[k] = (uint8_t)(now[k + 2] + 2 * now[k + 1] - now[k] + 1);
        for (int k = 0; fence[k]; k++) now[k] = next[k];
    }
    printf("%03d%03d%03d%03d", now[0], now[1], now[2], now[3]);
}
