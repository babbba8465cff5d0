#include <stdio.h>

int main(void) {
    static unsigned char constants[1000], operators[1000];
    unsigned char value = 0;
    int count = 0, c;
    while ((c = getchar()) != '\n') {
        constants[count] = c - '0';
        operators[count++] = getchar();
    }
    for (int round = 64; round; round--) {
        for (int outer = 255; outer; outer--) {
            for (int inner = 255; inner; inner--) {
                value += inner;
                for (int i = 0; i < count; i++) {
                    switch (operators[i]) {
                    case '=': value += constants[i]; break;
                    case '_': value -= constants[i]; break;
                    case '*': value *= constants[i]; break;
                    case '/': value /= constants[i]; break;
                    case '%': value %= constants[i]; break;
                    }
                }
            }
        }
        putchar(value);
    }
}
