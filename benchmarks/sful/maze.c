#include <stdio.h>

enum { SIZE = 700 };
static unsigned long seed = 7, maze[SIZE + 2][SIZE + 2], columns[SIZE * SIZE], lines[SIZE * SIZE], tail;

static void visit(unsigned long x, unsigned long y, unsigned long distance) {
    if (maze[y][x] != 1) return;
    maze[y][x] = distance + 1;
    columns[tail] = x;
    lines[tail++] = y;
}

int main(void) {
    for (int round = 0; round < 12; round++) {
        unsigned long distance = 1;
        for (int y = SIZE; y; y--)
            for (int x = SIZE; x; x--) maze[y][x] = (seed = seed * 48271 % 2147483647) % 10 >= 3;
        tail = 0;
        maze[350][350] = 1;
        visit(350, 350, distance);
        for (unsigned long head = 0; head < tail; head++) {
            unsigned long x = columns[head], y = lines[head];
            distance = maze[y][x];
            visit(x + 1, y, distance);
            visit(x - 1, y, distance);
            visit(x, y + 1, distance);
            visit(x, y - 1, distance);
        }
        printf("%lu %lu\n", tail, distance - 2);
    }
}
