// Two players move in turn, and each move adds time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int white = 0, black = 0, half_moves = 0;
    for (; half_moves < 600 && __VERIFIER_nondet_int(); half_moves++) {
        if (half_moves % 2 == 0) {
            white += 30;
        } else {
            black += 30;
        }
    }
    __VERIFIER_assert(white >= black && white <= black + 30);
    return 0;
}
