#include <stdio.h>

int main(void) {
    static unsigned char items[101];
    unsigned char seed = 0;
    for (int rounds = getchar(); rounds > 0; rounds--) {
        for (int more = 255; more; more--) {
            for (int i = 100; i; i--) items[i] = seed = seed * 37 + more + 1;
            for (int i = 2; i <= 100; i++) {
                unsigned char key = items[i];
                int j = i - 1;
                for (; j && key < items[j]; j--) items[j + 1] = items[j];
                items[j + 1] = key;
            }
            putchar(items[50]);
        }
    }
}
