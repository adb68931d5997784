#include <stdio.h>

#define COUNT 5000
static float heights[COUNT];
static int seed = 1;

static int next_random(void) { return seed = (seed * 75 + 74) % 65537; }

static void insertion(float *list, int first, int last) {
    for (int i = first + 1; i <= last; i++) {
        float key = list[i];
        int j = i;
        for (; j > first && list[j - 1] > key; j--) list[j] = list[j - 1];
        list[j] = key;
    }
}

static void quick(float *list, int first, int last) {
    if (last - first < 12) {
        insertion(list, first, last);
        return;
    }
    float pivot = list[(first + last) / 2];
    int i = first, j = last;
    while (i <= j) {
        while (list[i] < pivot) i++;
        while (list[j] > pivot) j--;
        if (i <= j) {
            float kept = list[i];
            list[i++] = list[j];
            list[j--] = kept;
        }
    }
    quick(list, first, j);
    quick(list, i, last);
}

int main(void) {
    int check = 0;
    for (int round = 0; round < 600; round++) {
        for (int i = 0; i < COUNT; i++) heights[i] = next_random();
        quick(heights, 0, COUNT - 1);
        check = (check * 31 + (int)heights[round]) % 65521;
    }
    printf("%d\n", check);
}
