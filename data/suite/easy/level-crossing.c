// The barrier is down whenever the signal shows green.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

enum { RED, GREEN } signal_light = RED;

enum { UP, DOWN } barrier = UP;

int main(void) {
    int crashes = 0;
    do {
        switch (__VERIFIER_nondet_int()) {
        case 1:
            barrier = DOWN;
            break;
        case 2:
            if (barrier == DOWN) {
                signal_light = GREEN;
            }
            break;
        case 3:
            signal_light = RED;
            barrier = UP;
            break;
        default:
            crashes = signal_light == GREEN && barrier == UP;
        }
    } while (!crashes && __VERIFIER_nondet_int());
    __VERIFIER_assert(crashes == 0);
    return 0;
}
