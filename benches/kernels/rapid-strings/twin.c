#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int checksum(const char *text) {
    int sum = 0;
    for (; *text; text++) sum = (sum + *text) % 256;
    return sum;
}

int main(void) {
    char message[81], field[81], *end;
    int total = 0;
    for (int n = 1; n <= 600000; n++) {
        snprintf(message, sizeof message, "PICK;%d;%d;%d;", n % 1000, n % 37, n);
        total += checksum(message);
        if (strncmp(message, "PICK", 4) != 0) continue;
        for (const char *start = message + 5; *start;) {
            size_t length = strcspn(start, ";");
            memcpy(field, start, length);
            field[length] = 0;
            float value = strtof(field, &end);
            if (end != field) total = (total + (int)value) % 65521;
            start += length + 1;
        }
    }
    printf("%d\n", total);
}
