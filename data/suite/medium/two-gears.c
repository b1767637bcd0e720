// Two meshed wheels of different sizes turn together.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

static int advance(int tooth, int teeth) {
    return tooth + 1 == teeth ? 0 : tooth + 1;
}

int main(void) {
    int small = 0;
    int large = 0;
    while (__VERIFIER_nondet_int()) {
        small = advance(small, 8);
        large = advance(large, 24);
    }
    __VERIFIER_assert(large != 16 || small == 0);
    return 0;
}
