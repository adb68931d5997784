#include <stdio.h>

static int best[2001];

int main(void) {
    int check = 0;
    for (int lot = 1; lot <= 1000; lot++) {
        for (int room = 0; room <= 2000; room++) best[room] = 0;
        for (int item = 1; item <= 100; item++) {
            int mass = (item * 37 + lot) % 90 + 10, worth = (item * item + lot) % 200;
            for (int room = 2000; room >= mass; room--)
                if (best[room - mass] + worth > best[room]) best[room] = best[room - mass] + worth;
        }
        check = (check + best[2000]) % 30011;
    }
    printf("%d\n", check);
}
