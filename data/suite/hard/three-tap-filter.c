// A filter keeps the sum of its last three samples.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct filter {
    int taps[3];
    int sum;
};

static void feed(struct filter *f, int sample) {
    f->sum += sample - f->taps[2];
    f->taps[2] = f->taps[1];
    f->taps[1] = f->taps[0];
    f->taps[0] = sample;
}

int main(void) {
    struct filter smooth = {{0, 0, 0}, 0};
    while (__VERIFIER_nondet_int()) {
        feed(&smooth, __VERIFIER_nondet_uint() % 256);
    }
    __VERIFIER_assert(smooth.sum <= 765);
    return 0;
}
