#include <stdint.h>
#include <stdio.h>
static uint64_t gcd(uint64_t a, uint64_t b) {
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}
int main(void) {
    uint64_t sum = 0;
    for (uint64_t i = 1500; i; i--)
        for (uint64_t j = 1500; j; j--) sum += gcd(j, i);
    printf("%llu\n", (unsigned long long)sum);
}
