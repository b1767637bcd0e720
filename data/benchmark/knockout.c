// Every match of a knockout round removes one player.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int entrants = __VERIFIER_nondet_int();
    assume_abort_if_not(entrants >= 1 && entrants <= 1000000);
    int left = entrants, matches = 0;
    while (left > 1) {
        int pairs = left / 2;
        matches += pairs;
        left -= pairs;
    }
    __VERIFIER_assert(matches == entrants - 1);
    return 0;
}
