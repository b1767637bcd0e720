// A drone tracks its squared distance without multiplying.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int hops = __VERIFIER_nondet_int();
  assume_abort_if_not(hops >= 0 && hops <= 600);
  int north = 0;
  int east = 0;
  int range = 0;
  int hop = 0;
  while (hop < hops) {
    if (__VERIFIER_nondet_bool()) {
      range += 2 * north + 1;
      north++;
    } else {
      range += 1 - 2 * east;
      east--;
    }
    hop++;
  }
  __VERIFIER_assert(range == north * north + east * east);
  __VERIFIER_assert(north - east == hops);
  return 0;
}
