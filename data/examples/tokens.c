extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int capacity = __VERIFIER_nondet_int();
    assume_abort_if_not(capacity >= 1 && capacity <= 1000000);
    int idle = capacity;
    int busy = 0;
    int requests = 0;
    while (requests++ < 1000000) {
        if (__VERIFIER_nondet_int() && idle > 0) {
            idle--;
            busy++;
        } else if (busy > 0) {
            busy--;
            idle++;
        }
    }
    __VERIFIER_assert(busy <= capacity);
    return 0;
}
