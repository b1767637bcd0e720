// A ball bounces between two walls.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int wall = __VERIFIER_nondet_int();
    assume_abort_if_not(wall >= 1 && wall <= 1000);
    int ball = wall;
    int bounces = 0;
    while (bounces < 10000 && __VERIFIER_nondet_int()) {
        ball = -ball;
        bounces++;
    }
    __VERIFIER_assert(ball != 0 && ball <= wall);
    return 0;
}
