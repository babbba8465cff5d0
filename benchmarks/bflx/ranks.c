#include <stdio.h>

int main(void) {
    unsigned char list[256], sum = 0, in_line = 0;
    for (int i = 0; i < 256; i++) list[i] = i;
    for (int byte; (byte = getchar_unlocked()) > 0;) {
        unsigned char place = 0, moved = byte;
        do {
            unsigned char old = list[++place];
            list[place] = moved;
            moved = old;
        } while (moved != byte);
        sum += place;
        putchar_unlocked('0' + place % 10);
        if (++in_line == 40) putchar_unlocked('\n'), in_line = 0;
    }
    printf("%03d", sum);
}
