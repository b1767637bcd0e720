// A message is sent again until its acknowledgement arrives.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    _Bool sender = 0, receiver = 0;
    int sent = 0, delivered = 0;
    while (sent < 100000 && __VERIFIER_nondet_int()) {
        _Bool is_acknowledged = 0;
        while (!is_acknowledged) {
            if (__VERIFIER_nondet_int()) {
                continue;
            }
            if (sender == receiver) {
                delivered++;
                receiver = !receiver;
            }
            is_acknowledged = __VERIFIER_nondet_bool();
        }
        sender = !sender;
        sent++;
    }
    __VERIFIER_assert(delivered == sent);
    return 0;
}
