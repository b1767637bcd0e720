// At least one packet is sent.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 1 && n <= 900);
  int x = n;
  int y = 0;
  do {
    int c = x < 16 ? x : 16;
    x -= c;
    y += c + 4;
  } while (x > 0);
  __VERIFIER_assert(y > n && y <= 5 * n);
  return 0;
}
