// A piece steps right and up in equal measure.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct square {
    int file;
    int rank;
};

int main(void) {
    struct square piece = {2, 0};
    while (piece.rank < 700) {
        int step = __VERIFIER_nondet_int() ? 1 : 2;
        piece.file += step;
        piece.rank += step;
    }
    __VERIFIER_assert(piece.file >= 702);
    return 0;
}
