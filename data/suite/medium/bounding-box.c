// A box is stretched round the points of a walk.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct point {
    int x, y;
};

struct box {
    struct point low, high;
};

int main(void) {
    struct point at = {0, 0};
    struct box box = {{0, 0}, {0, 0}};
    for (int step = 0; step < 5000; step++) {
        if (__VERIFIER_nondet_int()) {
            at.x++;
        } else {
            at.y--;
        }
        if (at.x > box.high.x) {
            box.high.x = at.x;
        }
        if (at.y < box.low.y) {
            box.low.y = at.y;
        }
    }
    __VERIFIER_assert(box.high.x - box.low.y == 5000);
    return 0;
}
