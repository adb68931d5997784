#include <math.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct { float x, y, z; } pos;
typedef struct { float w, x, y, z; } orient;
typedef struct { pos trans; orient rot; } pose;
typedef struct { pos trans; orient rot; float robconf[4], extax[6]; } robtarget;

pose table = {{500.3f, -200.3f, 100.3f}, {0.5f, 0.5f, 0.5f, 0.5f}}, pallet = {{0, 0, 0}, {0.6f, 0, 0, 0.8f}};
robtarget corner = {{10, 20, 30}, {0, 1, 0, 0}, {0}, {9e9f, 9e9f, 9e9f, 9e9f, 9e9f, 9e9f}};

static robtarget offs(robtarget point, float x, float y, float z) {
    point.trans = (pos){point.trans.x + x, point.trans.y + y, point.trans.z + z};
    return point;
}

static pos pose_vect(pose frame, pos v) {
    orient q = frame.rot;
    pos t = {2 * (q.y * v.z - q.z * v.y), 2 * (q.z * v.x - q.x * v.z), 2 * (q.x * v.y - q.y * v.x)};
    return (pos){frame.trans.x + v.x + q.w * t.x + q.y * t.z - q.z * t.y,
                 frame.trans.y + v.y + q.w * t.y + q.z * t.x - q.x * t.z,
                 frame.trans.z + v.z + q.w * t.z + q.x * t.y - q.y * t.x};
}

static pose pose_mult(pose first, pose second) {
    orient a = first.rot, b = second.rot;
    return (pose){pose_vect(first, second.trans),
                  {a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
                   a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w}};
}

static bool is_safe(pos point) { return point.x > 600 && point.y < 0 && fabsf(point.z) < 400; }

int main(void) {
    int safe = 0;
    for (int round = 1; round <= 20000; round++) {
        pallet.trans = (pos){round % 50, 0, round % 7};
        for (int layer = 0; layer <= 4; layer++) {
            for (int row = 0; row <= 9; row++) {
                for (int column = 0; column <= 9; column++) {
                    robtarget place = offs(corner, column * 50, row * 25, layer * 60);
                    pose frame = pose_mult(pallet, (pose){place.trans, place.rot});
                    if (is_safe(pose_vect(table, frame.trans))) safe++;
                }
            }
        }
    }
    printf("%d\n", safe);
}
