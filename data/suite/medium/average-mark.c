// Marks within a range are added up.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int lowest = __VERIFIER_nondet_int();
    assume_abort_if_not(lowest >= 0 && lowest <= 50);
    int highest = __VERIFIER_nondet_int();
    assume_abort_if_not(highest >= 50 && highest <= 100);
    int count = 0;
    int sum = 0;
    while (count < 10000) {
        int mark = __VERIFIER_nondet_int();
        if (mark < 0) {
            break;
        }
        if (mark >= lowest && mark <= highest) {
            sum += mark;
            count++;
        }
    }
    if (count > 0) {
        __VERIFIER_assert(sum / count >= lowest && sum / count <= highest);
    }
    return 0;
}
