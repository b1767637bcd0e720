// A machine fills, washes and drains.
extern void abort(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

enum phase { FILL, WASH, DRAIN, DONE };

int main(void) {
    enum phase phase = FILL;
    int water = 0;
    int turns = 0;
    while (phase != DONE) {
        if (phase == FILL) {
            if (++water == 40) {
                phase = WASH;
            }
        } else if (phase == WASH) {
            if (++turns == 600) {
                phase = DRAIN;
            }
        } else if (--water == 0) {
            phase = DONE;
        }
    }
    __VERIFIER_assert(turns == 600 && water == 0);
    return 0;
}
