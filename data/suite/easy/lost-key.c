// Drawers are searched for a key.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int drawers = __VERIFIER_nondet_int();
    assume_abort_if_not(drawers >= 1 && drawers <= 200);
    int hidden = __VERIFIER_nondet_int();
    assume_abort_if_not(hidden >= 0 && hidden <= 199);
    assume_abort_if_not(hidden < drawers);
    _Bool found = 0;
    for (int drawer = 0; drawer != drawers; drawer++) {
        if (drawer == hidden) {
            found = 1;
        }
    }
    __VERIFIER_assert(found);
    return 0;
}
