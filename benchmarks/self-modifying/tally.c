#include <stdint.h>
#include <stdio.h>
uint8_t counts[100], modulus = 100;
int main(void) {
    uint8_t value = 0;
    for (long steps = getchar() * 241L * 241 * 241; steps; steps--) {
        value = (uint8_t)(value * 5 + 1);
        counts[value % modulus]++;
    }
    fwrite(counts, 1, 4, stdout);
}
