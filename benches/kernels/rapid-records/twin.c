#include <math.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct { float x, y, z; } pos;
typedef struct { pos place; int weight; bool picked; } part;

#define COUNT 400
static part parts[COUNT + 1];

static float distance(pos a, pos b) {
    float x = a.x - b.x, y = a.y - b.y, z = a.z - b.z;
    return sqrtf(x * x + y * y + z * z);
}

static int nearest(pos start) {
    int best = 0;
    float shortest = 1e9f;
    for (int i = 1; i <= COUNT; i++) {
        if (parts[i].picked) continue;
        float length = distance(start, parts[i].place);
        if (length < shortest) {
            shortest = length;
            best = i;
        }
    }
    return best;
}

int main(void) {
    int check = 0;
    for (int round = 1; round <= 500; round++) {
        for (int i = 1; i <= COUNT; i++) parts[i] = (part){{(i * 37 + round) % 401, i * i % 307, i % 4 * 50}, i % 9, false};
        pos here = {0, 0, 0};
        for (int pick = 1; pick <= COUNT; pick++) {
            int next = nearest(here);
            parts[next].picked = true;
            here = parts[next].place;
            here.z += 10;
            check = (check * 7 + next + parts[next].weight) % 65521;
        }
    }
    printf("%d\n", check);
}
