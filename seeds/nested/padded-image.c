// Each row of pixels is followed by two bytes of padding.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int height = __VERIFIER_nondet_int();
  assume_abort_if_not(height >= 0 && height <= 60);
  int width = __VERIFIER_nondet_int();
  assume_abort_if_not(width >= 1 && width <= 40);
  int offset = 14;
  int row = 0;
  while (row < height) {
    int column = 0;
    while (column < width) {
      offset += 3;
      column++;
    }
    offset += 2;
    row++;
  }
  __VERIFIER_assert(offset == height * (3 * width + 2) + 14);
  return 0;
}
