#include <stdbool.h>
#include <stdio.h>

#define LIMIT 100000
static bool composite[LIMIT + 1];

static int count_primes(int last) {
    int count = 0;
    for (int i = 1; i <= last; i++) composite[i] = false;
    for (int i = 2; i <= last; i++) {
        if (!composite[i]) {
            count++;
            for (int multiple = i + i; multiple <= last; multiple += i) composite[multiple] = true;
        }
    }
    return count;
}

int main(void) {
    int total = 0;
    for (int round = 1; round <= 800; round++) total = (total + count_primes(LIMIT - round)) % 100000;
    printf("%d\n", total);
}
