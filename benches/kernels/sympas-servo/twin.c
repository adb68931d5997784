#include <math.h>
#include <stdio.h>

static double limited(double value, double limit) { return value > limit ? limit : value < -limit ? -limit : value; }

static double step_response(double kp) {
    double place = 0, speed = 0, integral = 0, sum = 0;
    for (int tick = 1; tick <= 5000; tick++) {
        double error = 100 - place;
        integral += error * 0.001;
        double force = limited(kp * error + 2 * integral - 25 * speed, 4000);
        speed += (force - 0.5 * speed) * 0.001;
        place += speed * 0.001;
        sum += fabs(error);
    }
    return sum;
}

int main(void) {
    double least = 1e30;
    int best = 0;
    for (int gain = 1; gain <= 4000; gain++) {
        double cost = step_response(gain * 0.25);
        if (cost < least) {
            least = cost;
            best = gain;
        }
    }
    printf("%d %d\n", best, (int)least);
}
