// Containers are counted off in pairs from both ends of a quay.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int length = __VERIFIER_nondet_int();
    assume_abort_if_not(length >= 0 && length <= 80000);
    int front = 0;
    int back = length - 1;
    int lifts = 0;
    while (front < back) {
        front++;
        back--;
        lifts++;
    }
    __VERIFIER_assert(lifts == length / 2);
    return 0;
}
