// The search stops at the first free locker.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

#define LOCKERS 20

int main(void) {
  int a[LOCKERS];
  int k = __VERIFIER_nondet_int();
  assume_abort_if_not(k >= 0 && k < LOCKERS);
  for (int i = 0; i < LOCKERS; i++) {
    a[i] = i != k && __VERIFIER_nondet_bool();
  }
  int j = 0;
  while (1) {
    if (a[j] == 0) break;
    j++;
  }
  __VERIFIER_assert(j <= k);
  return 0;
}
