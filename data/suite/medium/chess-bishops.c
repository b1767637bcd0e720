// Bishops are put on the light squares of a board.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

#define LIGHT 0x55AA55AA55AA55AAull

int main(void) {
    unsigned long long board = 2;
    while (__VERIFIER_nondet_int()) {
        unsigned long long moved = __VERIFIER_nondet_int() ? (board & 0x7F7F7F7F7F7F7F7Full) << 9
                                                           : (board & 0xFEFEFEFEFEFEFEFEull) << 7;
        board |= moved;
    }
    __VERIFIER_assert(board % 2 == 0 && board < 0x8000000000000000ull);
    return 0;
}
