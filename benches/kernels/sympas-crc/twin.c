#include <stdio.h>

static int bytes[1000];

static int crc16(int count) {
    int sum = 0xFFFF;
    for (int i = 0; i < count; i++) {
        sum ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            if (sum & 1) sum = (sum >> 1) ^ 0xA001;
            else sum >>= 1;
        }
    }
    return sum;
}

int main(void) {
    int check = 0;
    for (int frame = 1; frame <= 100000; frame++) {
        bytes[frame % 200] = check & 255;
        check = crc16(200);
    }
    printf("%d\n", check);
}
