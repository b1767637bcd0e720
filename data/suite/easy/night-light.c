// A lamp is on only while its timer runs.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int timer = 0;
    int lamp = 0;
    int draw = 0;
    while (__VERIFIER_nondet_int()) {
        if (__VERIFIER_nondet_int()) {
            timer = 30;
            lamp = 1;
        } else if (timer > 0) {
            timer--;
            if (timer == 0) {
                lamp = 0;
            }
        }
        draw = lamp ? 9 : 0;
    }
    __VERIFIER_assert(timer > 0 || draw == 0);
    return 0;
}
