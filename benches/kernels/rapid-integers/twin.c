#include <stdio.h>

int main(void) {
    int coprime = 0, digits = 0;
    for (int driver = 1; driver <= 2000; driver++) {
        for (int driven = 1; driven <= 2000; driven++) {
            int a = driver, b = driven;
            while (b != 0) {
                int rest = a % b;
                a = b;
                b = rest;
            }
            if (a == 1) coprime++;
            for (int rest = driver * driven; rest > 0; rest /= 10) digits += rest % 10;
        }
        digits %= 65521;
    }
    printf("%d %d\n", coprime, digits);
}
