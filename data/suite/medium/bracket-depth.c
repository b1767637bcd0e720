// Brackets are matched as a text is read.
extern void abort(void);
extern char __VERIFIER_nondet_char(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int opened = 0, closed = 0, depth = 0, deepest = 0;
    char symbol;
    while ((symbol = __VERIFIER_nondet_char()) != '\0' && opened < 10000) {
        if (symbol == '(') {
            opened++;
            if (++depth > deepest) {
                deepest = depth;
            }
        } else if (symbol == ')') {
            if (depth == 0) {
                return 0;
            }
            closed++;
            depth--;
        }
    }
    __VERIFIER_assert(deepest <= opened && opened - closed <= deepest);
    return 0;
}
