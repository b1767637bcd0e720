// Addition and subtraction are done by counting.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

static int plus(int a, int b) {
    int sum = a;
    for (int left = b; left > 0; left--) {
        sum++;
    }
    return sum;
}

static int minus(int a, int b) {
    int difference = a;
    int taken = 0;
    while (taken != b) {
        difference--;
        taken++;
    }
    return difference;
}

int main(void) {
    int x = __VERIFIER_nondet_int();
    assume_abort_if_not(x >= 0 && x <= 100000);
    int y = __VERIFIER_nondet_int();
    assume_abort_if_not(y >= 0 && y <= 100000);
    __VERIFIER_assert(minus(plus(x, y), x) == y);
    return 0;
}
