// A word is sent bit by bit, lowest first.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned word = __VERIFIER_nondet_uint() & 0xFFFF;
    unsigned to_send = word;
    unsigned received = 0;
    int sent = 0;
    while (sent < 16) {
        received |= (to_send & 1) << sent;
        to_send >>= 1;
        sent++;
    }
    __VERIFIER_assert(received == word);
    return 0;
}
