// A stopwatch shows minutes and seconds, and wraps after an hour.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned elapsed = 0;
    unsigned char minutes = 0, seconds = 0;
    while (elapsed < 500000 && __VERIFIER_nondet_int()) {
        elapsed++;
        if (++seconds == 60) {
            seconds = 0;
            minutes = (minutes + 1) % 60;
        }
    }
    __VERIFIER_assert(elapsed % 3600 != 0 || minutes + seconds == 0);
    return 0;
}
