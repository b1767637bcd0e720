// Each new player meets all earlier ones, home and away.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int players = 1;
    int games = 0;
    while (__VERIFIER_nondet_int() && players < 2000) {
        games = games + players;
        games = games + players;
        players = players + 1;
    }
    __VERIFIER_assert(games != 2 * players || players == 3);
    return 0;
}
