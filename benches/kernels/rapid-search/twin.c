#include <stdio.h>

#define SIDE 100
static const int dx[4] = {1, 0, -1, 0}, dy[4] = {0, 1, 0, -1};
static int steps[SIDE + 1][SIDE + 1], queue_x[10001], queue_y[10001];

static int flood(void) {
    int tail = 1;
    queue_x[1] = queue_y[1] = steps[1][1] = 1;
    for (int head = 1; head <= tail; head++) {
        for (int way = 0; way < 4; way++) {
            int x = queue_x[head] + dx[way], y = queue_y[head] + dy[way];
            if (x >= 1 && x <= SIDE && y >= 1 && y <= SIDE && steps[x][y] == 0) {
                steps[x][y] = steps[queue_x[head]][queue_y[head]] + 1;
                tail++;
                queue_x[tail] = x;
                queue_y[tail] = y;
            }
        }
    }
    return tail + steps[queue_x[tail]][queue_y[tail]];
}

int main(void) {
    int check = 0;
    for (int round = 1; round <= 2000; round++) {
        for (int x = 1; x <= SIDE; x++)
            for (int y = 1; y <= SIDE; y++) steps[x][y] = (x * x + y * 7 + x * y + round) % 11 < 2 ? -1 : 0;
        check = (check + flood()) % 65521;
    }
    printf("%d\n", check);
}
