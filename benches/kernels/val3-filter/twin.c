#include <stdio.h>
#include <stdlib.h>

#define SAMPLES 2000
#define TAPS 15
static double samples[SAMPLES], smoothed[SAMPLES], weights[TAPS];

static void smooth(const double *in, double *out, int count) {
    for (int i = 0; i <= count - TAPS; i++) {
        double sum = 0;
        for (int k = 0; k < TAPS; k++) sum += in[i + k] * weights[k];
        out[i] = sum;
    }
}

int main(void) {
    int peaks = 0;
    for (int i = 0; i < TAPS; i++) weights[i] = (8 - abs(i - 7)) / 64.0;
    for (int round = 1; round <= 6000; round++) {
        for (int i = 0; i < SAMPLES; i++) samples[i] = (i * i + round) % 97;
        smooth(samples, smoothed, SAMPLES);
        for (int i = 1; i < SAMPLES - 1; i++)
            if (smoothed[i] > smoothed[i - 1] && smoothed[i] > smoothed[i + 1]) peaks++;
    }
    printf("%d\n", peaks);
}
