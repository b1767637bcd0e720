// A reader counts the quotes and escapes of a line.
extern void abort(void);
extern char __VERIFIER_nondet_char(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

enum { PLAIN, QUOTED, ESCAPED } state = PLAIN;

int main(void) {
    int quotes = 0;
    int strings = 0;
    for (int read = 0; read < 65536; read++) {
        char symbol = __VERIFIER_nondet_char();
        if (state == ESCAPED) {
            state = QUOTED;
        } else if (symbol == '"') {
            quotes++;
            if (state == QUOTED) {
                strings++;
            }
            state = state == PLAIN ? QUOTED : PLAIN;
        } else if (symbol == '\\' && state == QUOTED) {
            state = ESCAPED;
        }
    }
    if (quotes % 2 == 0) {
        __VERIFIER_assert(state == PLAIN && strings == quotes / 2);
    }
    return 0;
}
