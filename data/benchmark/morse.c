// A message of dots and dashes with gaps between them has an odd length.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int length_of(int marks) {
    int units = -1;
    while (marks-- > 0) {
        units += __VERIFIER_nondet_int() ? 2 : 4;
    }
    return units;
}

int main(void) {
    int marks = __VERIFIER_nondet_int();
    assume_abort_if_not(marks >= 1 && marks <= 1000000);
    __VERIFIER_assert(length_of(marks) % 2 == 1);
    return 0;
}
