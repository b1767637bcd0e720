// Crates are packed, then unpacked in pairs.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int crates = __VERIFIER_nondet_int();
  assume_abort_if_not(crates >= 0 && crates <= 500);
  int packed = 0;
  int bottles = 0;
  while (packed < crates) {
    packed++;
    bottles += 12;
  }
  int shelves = 0;
  while (packed >= 2) {
    packed -= 2;
    bottles -= 24;
    shelves += 3;
  }
  __VERIFIER_assert(bottles <= 12);
  __VERIFIER_assert(2 * shelves + 3 * packed == 3 * crates);
  return 0;
}
