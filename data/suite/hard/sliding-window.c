// A sender keeps a window of packets in flight.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int window = __VERIFIER_nondet_int();
    assume_abort_if_not(window >= 1 && window <= 64);
    int sent = 0, arrived = 0, acked = 0, credit = window, wire = 0, returning = 0;
    while (sent < 1000000 && __VERIFIER_nondet_int()) {
        switch (__VERIFIER_nondet_int()) {
        case 0:
            if (credit > 0) {
                credit--;
                sent++;
                wire++;
            }
            break;
        case 1:
            if (wire > 0) {
                wire--;
                arrived++;
                returning++;
            }
            break;
        default:
            if (returning > 0) {
                acked += returning;
                credit += returning;
                returning = 0;
            }
        }
    }
    __VERIFIER_assert(acked <= arrived && arrived <= sent && sent - acked <= window);
    return 0;
}
