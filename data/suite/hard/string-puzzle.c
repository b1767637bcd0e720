// A word of two letters is rewritten by four rules.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long i_count = 1;
    long u_count = 0;
    for (int rule = __VERIFIER_nondet_int(); rule != 0 && i_count + u_count < 1000000;
         rule = __VERIFIER_nondet_int()) {
        if (rule == 1) {
            u_count++;
        } else if (rule == 2) {
            i_count *= 2;
            u_count *= 2;
        } else if (rule == 3 && i_count >= 3) {
            i_count -= 3;
            u_count++;
        } else if (u_count >= 2) {
            u_count -= 2;
        }
    }
    __VERIFIER_assert(i_count != 0 || u_count != 1);
    return 0;
}
