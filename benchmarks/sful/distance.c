#include <stdio.h>

enum { LENGTH = 7000 };
static unsigned long seed = 2024, first[LENGTH + 1], second[LENGTH + 1], line[LENGTH + 1];

static unsigned long letter(void) { return (seed = seed * 48271 % 2147483647) % 4; }
static unsigned long smaller(unsigned long a, unsigned long b) { return a < b ? a : b; }

int main(void) {
    for (int i = LENGTH; i; i--) first[i] = letter(), second[i] = letter(), line[i] = i;
    for (int i = 1; i <= LENGTH; i++) {
        unsigned long diagonal = line[0];
        line[0] = i;
        for (int j = 1; j <= LENGTH; j++) {
            unsigned long best = diagonal + (first[i] != second[j]);
            diagonal = line[j];
            line[j] = smaller(smaller(best, diagonal + 1), line[j - 1] + 1);
        }
    }
    printf("%lu\n", line[LENGTH]);
}
