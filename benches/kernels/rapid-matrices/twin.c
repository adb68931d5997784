#include <stdio.h>

#define ORDER 60
static float a[ORDER][ORDER], b[ORDER][ORDER], c[ORDER][ORDER];

static void multiply(int n, float left[n][n], float right[n][n], float product[n][n]) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            float sum = 0;
            for (int k = 0; k < n; k++) sum += left[i][k] * right[k][j];
            product[i][j] = sum;
        }
    }
}

int main(void) {
    int check = 0;
    for (int round = 1; round <= 600; round++) {
        for (int i = 1; i <= ORDER; i++) {
            for (int j = 1; j <= ORDER; j++) {
                a[i - 1][j - 1] = (i * j + round) % 7;
                b[i - 1][j - 1] = (i + j * 3) % 5;
            }
        }
        multiply(ORDER, a, b, c);
        multiply(ORDER, c, a, b);
        check = (check + (int)b[round % ORDER][6]) % 65521;
    }
    printf("%d\n", check);
}
