// Two carts trade speed when they collide.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

struct cart {
    long place;
    long speed;
};

static void roll(struct cart *cart) {
    cart->place += cart->speed;
}

int main(void) {
    int push = __VERIFIER_nondet_int();
    assume_abort_if_not(push >= -50 && push <= 50);
    struct cart a = {0, push};
    struct cart b = {100, 3};
    long time = 0;
    while (time < 10000) {
        roll(&a);
        roll(&b);
        if (__VERIFIER_nondet_int()) {
            a.speed -= 1;
            b.speed += 1;
        }
        time++;
    }
    __VERIFIER_assert(a.place + b.place == 30100 + 10000L * push);
    return 0;
}
