#include <stdint.h>
#include <stdio.h>
static uint8_t gcd(uint8_t a, uint8_t b) {
    while (b) {
        uint8_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}
int main(void) {
    uint8_t sum = 0;
    for (int rounds = getchar(); rounds; rounds--)
        for (int a = 241; a; a--)
            for (int b = 241; b; b--) sum += gcd((uint8_t)a, (uint8_t)b);
    putchar(sum);
}
