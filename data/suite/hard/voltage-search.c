// A converter finds a voltage one bit at a time.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    const unsigned voltage = __VERIFIER_nondet_uint() % 4096;
    unsigned reading = 0;
    for (unsigned trial = 2048; trial != 0; trial >>= 1) {
        if ((reading | trial) <= voltage) {
            reading |= trial;
        }
    }
    __VERIFIER_assert(reading == voltage);
    return 0;
}
