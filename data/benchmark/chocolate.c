// However a bar is broken, the breaks are one fewer than the pieces.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int pieces = 1, breaks = 0;

void snap(void) {
    pieces++;
    breaks++;
}

int main(void) {
    int squares = __VERIFIER_nondet_int();
    assume_abort_if_not(squares >= 1 && squares <= 1000000);
    while (pieces < squares) {
        snap();
        if (pieces < squares && __VERIFIER_nondet_int()) {
            snap();
        }
    }
    __VERIFIER_assert(breaks == squares - 1);
    return 0;
}
