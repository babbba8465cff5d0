#include <stdio.h>

static long size = 12, solutions, taken[12], rising[25], falling[25];

static void place(long rank) {
    if (!rank) {
        solutions++;
        return;
    }
    for (long column = size; column--;) {
        long x = rank + column, y = size + rank - column;
        if (taken[column] || rising[x] || falling[y]) continue;
        taken[column] = rising[x] = falling[y] = 1;
        place(rank - 1);
        taken[column] = rising[x] = falling[y] = 0;
    }
}

int main(void) {
    place(size);
    printf("%ld\n", solutions);
}
