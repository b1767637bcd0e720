// Words and letters are counted in a stream of characters.
extern void abort(void);
extern char __VERIFIER_nondet_char(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct counts {
    int letters;
    int words;
    int blanks;
};

static void add(struct counts *counts, char symbol) {
    if (symbol == ' ') {
        counts->blanks++;
        counts->words++;
    } else {
        counts->letters++;
    }
}

int main(void) {
    struct counts seen = {0, 1, 0};
    for (int read = 0; read < 4096; read++) {
        add(&seen, __VERIFIER_nondet_char());
    }
    __VERIFIER_assert(seen.words + seen.letters == 4097);
    return 0;
}
