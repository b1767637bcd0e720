// Two counters share one word.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned packed = 0;
    unsigned hits = 0, misses = 0;
    while (hits + misses < 60000) {
        if (__VERIFIER_nondet_int()) {
            packed += 0x10000;
            hits++;
        } else {
            packed += 1;
            misses++;
        }
    }
    __VERIFIER_assert((packed >> 16) + (packed & 0xFFFF) == 60000);
    return 0;
}
