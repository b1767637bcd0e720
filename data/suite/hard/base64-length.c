// Bytes are encoded three at a time, and the last group is padded.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int bytes = __VERIFIER_nondet_int();
    assume_abort_if_not(bytes >= 0 && bytes <= 90000);
    int bits = 0;
    int symbols = 0;
    for (int read = 0; read < bytes; read++) {
        bits += 8;
        while (bits >= 6) {
            bits -= 6;
            symbols++;
        }
    }
    if (bits > 0) {
        symbols++;
    }
    symbols += (4 - symbols % 4) % 4;
    __VERIFIER_assert(symbols == (bytes + 2) / 3 * 4);
    return 0;
}
