// Goods go from a store to two shops, and are sold in bursts.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

struct shop {
    int shelf;
    int sold;
};

int main(void) {
    int goods = __VERIFIER_nondet_int();
    assume_abort_if_not(goods >= 0 && goods <= 20000);
    struct shop north = {0, 0}, south = {0, 0};
    int store = goods;
    while (store >= 2) {
        store -= 2;
        north.shelf++;
        south.shelf++;
        while (north.shelf > 0 && __VERIFIER_nondet_int()) {
            north.shelf--;
            north.sold++;
        }
        if (__VERIFIER_nondet_int()) {
            south.sold += south.shelf;
            south.shelf = 0;
        }
    }
    __VERIFIER_assert(2 * north.sold <= goods && north.sold <= south.sold + south.shelf);
    return 0;
}
