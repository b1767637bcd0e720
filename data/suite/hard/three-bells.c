// Three bells ring at their own intervals.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int two = 0, three = 0, five = 0;
    long together = 0;
    long beat = 0;
    while (beat < 3000000 && __VERIFIER_nondet_int()) {
        beat++;
        two = (two + 1) % 2;
        three = (three + 1) % 3;
        five = (five + 1) % 5;
        if (two + three + five == 0) {
            together++;
        }
    }
    __VERIFIER_assert(30 * together <= beat && beat < 30 * together + 30);
    return 0;
}
