// A walker climbs for fifty steps and then goes down.
extern void abort(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int height = 0;
    for (int step = 0; step < 100; step++) {
        height += step < 50 ? 2 : -2;
    }
    __VERIFIER_assert(height == 0);
    return 0;
}
