#include <stdio.h>

static int discs[4];

static int patterns(int length) { return length < 2 ? 1 : patterns(length - 1) + patterns(length - 2); }

static void restack(int count, int source, int target) {
    if (count == 0) return;
    restack(count - 1, source, 6 - source - target);
    discs[source]--;
    discs[target]++;
    restack(count - 1, 6 - source - target, target);
}

int main(void) {
    int total = 0;
    for (int length = 20; length <= 33; length++)
        for (int round = 1; round <= 3; round++) total = (total + patterns(length - round + 1)) % 100000;
    discs[1] = 25;
    restack(25, 1, 3);
    printf("%d %d\n", total, discs[3]);
}
