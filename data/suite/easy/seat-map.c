// Seats move between the free map and the taken map.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned short free_seats = 0xFFFF, taken = 0;
    while (free_seats != 0) {
        unsigned short party = __VERIFIER_nondet_uint() & free_seats;
        free_seats &= ~party;
        taken |= party;
    }
    __VERIFIER_assert(taken == 0xFFFF);
    return 0;
}
