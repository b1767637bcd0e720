// Hens, goats and beetles are let into a yard.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int heads = 0, legs = 0, extra = 0;
    while (heads < 500) {
        switch (__VERIFIER_nondet_int()) {
        case 0:
            legs += 2;
            break;
        case 1:
            legs += 4;
            extra += 1;
            break;
        default:
            legs += 6;
            extra += 2;
        }
        heads++;
    }
    __VERIFIER_assert(legs >= 1000 && legs - 2 * extra == 1000);
    return 0;
}
