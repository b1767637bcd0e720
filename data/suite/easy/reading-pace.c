// Two readers share a book; the second never reads less in a day.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int pages = __VERIFIER_nondet_int();
    assume_abort_if_not(pages >= 50 && pages <= 2000);
    int slow = 0;
    int fast = 3;
    for (;;) {
        int today = __VERIFIER_nondet_int();
        assume_abort_if_not(today > 0 && today <= 40);
        slow += today;
        fast += __VERIFIER_nondet_int() ? today : today + 5;
        if (slow >= pages) {
            break;
        }
    }
    __VERIFIER_assert(fast > pages);
    return 0;
}
