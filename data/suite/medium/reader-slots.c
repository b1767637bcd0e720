// Readers and one writer share a record.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int clients = __VERIFIER_nondet_int();
    assume_abort_if_not(clients >= 1 && clients <= 500);
    int idle = clients, reading = 0, writing = 0, tokens = clients;
    while (__VERIFIER_nondet_int()) {
        int move = __VERIFIER_nondet_int();
        if (move == 0 && idle > 0 && tokens >= 1) {
            idle--;
            reading++;
            tokens--;
        } else if (move == 1 && idle > 0 && tokens >= clients) {
            idle--;
            writing++;
            tokens = 0;
        } else if (move == 2 && reading > 0) {
            reading--;
            idle++;
            tokens++;
        } else if (move == 3 && writing > 0) {
            writing--;
            idle++;
            tokens = clients;
        }
    }
    __VERIFIER_assert(writing == 0 || reading == 0);
    return 0;
}
