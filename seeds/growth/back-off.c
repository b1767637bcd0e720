// The wait doubles after each failure.
extern void abort(void);
extern void reach_error(void);
extern _Bool __VERIFIER_nondet_bool(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int wait = 5;
  int waited = 0;
  int tries = 0;
  while (++tries <= 8) {
    if (__VERIFIER_nondet_bool()) break;
    waited += wait;
    wait *= 2;
  }
  __VERIFIER_assert(waited < wait);
  return 0;
}
