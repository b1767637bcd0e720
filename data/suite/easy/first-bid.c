// The best bid is zero until somebody bids.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int bids = 0;
    int best = 0;
    int reserve = __VERIFIER_nondet_int();
    assume_abort_if_not(reserve >= 1 && reserve <= 500);
    for (int minute = 60; minute > 0; minute--) {
        int bid = __VERIFIER_nondet_int();
        if (bid < reserve || bid <= best) {
            continue;
        }
        best = bid;
        bids++;
    }
    int is_sold = bids > 0;
    if (is_sold) {
        __VERIFIER_assert(best >= reserve);
    }
    return 0;
}
