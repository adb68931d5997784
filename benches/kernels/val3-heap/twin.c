#include <stdio.h>

static double due[4096];
static int jobs;

static void push(double time) {
    int at = ++jobs;
    for (; at > 1 && due[at / 2] > time; at /= 2) due[at] = due[at / 2];
    due[at] = time;
}

static double pop(void) {
    double first = due[1], last = due[jobs--];
    int at = 1;
    while (2 * at <= jobs) {
        int child = 2 * at;
        if (due[child + 1] < due[child]) child++;
        if (last <= due[child]) break;
        due[at] = due[child];
        at = child;
    }
    due[at] = last;
    return first;
}

int main(void) {
    long long seed = 1;
    int check = 0;
    for (int i = 1; i <= 3000000; i++) {
        seed = seed * 16807 % 2147483647;
        push(i + seed % 5000);
        if (jobs > 4000) check = (check * 3 + (int)pop()) % 1000003;
    }
    printf("%d\n", check);
}
