// Chapters start on a right-hand page, and sheets hold four pages.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int page = 1;
    int chapters = 0;
    do {
        int length = __VERIFIER_nondet_int();
        assume_abort_if_not(length >= 1 && length <= 60);
        page += length;
        if (page % 2 == 0) {
            page++;
        }
        chapters++;
    } while (chapters < 300 && __VERIFIER_nondet_int());
    int blanks = 0;
    while ((page - 1 + blanks) % 4 != 0) {
        blanks++;
    }
    __VERIFIER_assert(blanks <= 2 && page > 2 * chapters);
    return 0;
}
