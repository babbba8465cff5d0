#include <stdint.h>
#include <stdio.h>
uint64_t row[6002];
int main(void) {
    uint64_t seed = 7;
    for (int i = 6000; i; i--) row[i] = (seed = (seed * 75 + 74) % 65537) + 1;
    for (int round = 0; round < 6000; round++)
        for (int i = 2; row[i]; i++) {
            uint64_t excess = row[i - 1] > row[i] ? row[i - 1] - row[i] : 0;
            row[i] += excess;
            row[i - 1] -= excess;
        }
    printf("%llu %llu %llu\n", (unsigned long long)row[1], (unsigned long long)row[3000], (unsigned long long)row[6000]);
}
