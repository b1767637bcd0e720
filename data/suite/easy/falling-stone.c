// A stone falls, and gains ten units of speed each second.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int cliff = __VERIFIER_nondet_int();
    assume_abort_if_not(cliff >= 1 && cliff <= 50000);
    int speed = 0;
    int fallen = 0;
    while (1) {
        fallen += speed + 5;
        speed += 10;
        if (fallen >= cliff) {
            break;
        }
    }
    __VERIFIER_assert(speed * speed >= 20 * cliff);
    return 0;
}
