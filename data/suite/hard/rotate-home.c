// A word is rotated left, and then right as often.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    const unsigned word = __VERIFIER_nondet_uint();
    unsigned turns = __VERIFIER_nondet_uint() % 32;
    unsigned value = word;
    unsigned done = 0;
    while (done < turns) {
        value = value << 1 | value >> 31;
        done++;
    }
    while (done > 0) {
        value = value >> 1 | value << 31;
        done--;
    }
    __VERIFIER_assert(value == word);
    return 0;
}
