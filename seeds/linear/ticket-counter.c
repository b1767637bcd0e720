// Each visitor buys an adult's or a child's ticket.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int visitors = __VERIFIER_nondet_int();
  assume_abort_if_not(visitors >= 1 && visitors <= 500);
  int adults = 0;
  int children = 0;
  int takings = 0;
  for (int served = 0; served < visitors; served++) {
    if (__VERIFIER_nondet_bool()) {
      adults++;
      takings += 9;
    } else {
      children++;
      takings += 4;
    }
  }
  __VERIFIER_assert(takings == 4 * visitors + 5 * adults);
  __VERIFIER_assert(adults + children == visitors);
  return 0;
}
