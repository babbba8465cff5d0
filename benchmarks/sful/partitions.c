#include <stdint.h>
#include <stdio.h>
uint64_t ways[10001];
int main(void) {
    ways[0] = 1;
    for (int part = 10000; part; part--)
        for (int sum = part; sum <= 10000; sum++) ways[sum] = (ways[sum] + ways[sum - part]) % 1000003;
    printf("%llu\n", (unsigned long long)ways[10000]);
}
