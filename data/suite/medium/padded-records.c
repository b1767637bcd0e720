// Records are written with padding up to a word boundary.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned long offset = 16;
    unsigned long payload = 0;
    for (int record = 0; record < 3000; ++record) {
        unsigned long size = __VERIFIER_nondet_uint() % 200;
        payload += size;
        offset += size;
        offset += (8 - offset % 8) % 8;
        offset += 8;
    }
    __VERIFIER_assert(offset != 40004 && offset > payload);
    return 0;
}
