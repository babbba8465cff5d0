#include <stdio.h>

static void reverse(const unsigned char *word, int length, unsigned char *result) {
    for (int i = 0; i < length; i++) result[i] = word[length - 1 - i];
}

static unsigned char hash(const unsigned char *word, int length) {
    unsigned char sum = 0;
    for (int i = 0; i < length; i++) sum = (sum + word[i]) * 31;
    return 'A' + sum % 26;
}

int main(void) {
    unsigned char word[256], backwards[256];
    int length = 0, c;
    while ((c = getchar_unlocked()) > 0) {
        if (c != ' ') {
            word[length++] = c;
            continue;
        }
        reverse(word, length, backwards);
        for (int i = 0; i < length; i++) putchar_unlocked(backwards[i]);
        putchar_unlocked(hash(word, length));
        putchar_unlocked(' ');
        length = 0;
    }
}
