// Cable is paid out from a drum and sometimes wound back.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

#define LENGTH 4000
long wound = LENGTH;
long laid;

void pay_out(long metres) {
    wound -= metres;
    laid += metres;
}

int main(void) {
    while (wound > 0) {
        if (__VERIFIER_nondet_int() && laid > 10) {
            pay_out(-10);
        } else {
            pay_out(wound < 25 ? wound : 25);
        }
    }
    __VERIFIER_assert(laid == LENGTH);
    return 0;
}
