// Squares are cut from a sheet until a square is left.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int w = __VERIFIER_nondet_int();
  assume_abort_if_not(w >= 1 && w <= 200);
  int h = __VERIFIER_nondet_int();
  assume_abort_if_not(h >= 1 && h <= 200);
  long long sheet = w * h;
  long long cut = 0;
  for (;;) {
    if (w > h) {
      cut += h * h;
      w -= h;
    } else if (h > w) {
      cut += w * w;
      h -= w;
    } else {
      break;
    }
  }
  __VERIFIER_assert(sheet - cut == w * w);
  return 0;
}
