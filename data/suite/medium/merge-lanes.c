// Two lanes of cars merge into one.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int left = __VERIFIER_nondet_int();
    assume_abort_if_not(left >= 0 && left <= 4000);
    int right = __VERIFIER_nondet_int();
    assume_abort_if_not(right >= 0 && right <= 4000);
    int from_left = 0, from_right = 0, merged = 0;
    while (from_left < left && from_right < right) {
        if (__VERIFIER_nondet_int()) {
            from_left++;
        } else {
            from_right++;
        }
        merged++;
    }
    merged += (left - from_left) + (right - from_right);
    __VERIFIER_assert(merged == left + right);
    return 0;
}
