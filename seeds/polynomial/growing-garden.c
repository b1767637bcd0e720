// A rectangle grows by a row or a column at a time.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int seasons = __VERIFIER_nondet_int();
  assume_abort_if_not(seasons >= 0 && seasons <= 300);
  int width = 2;
  int depth = 3;
  int area = width * depth;
  while (width + depth < seasons + 5) {
    if (__VERIFIER_nondet_bool()) {
      width++;
      area += depth;
    } else {
      depth++;
      area += width;
    }
  }
  __VERIFIER_assert(area == width * depth);
  __VERIFIER_assert(width + depth == seasons + 5);
  return 0;
}
