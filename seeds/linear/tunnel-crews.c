// Two crews dig toward each other at different speeds.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int length = __VERIFIER_nondet_int();
  assume_abort_if_not(length >= 10 && length <= 1000);
  int west = 0;
  int east = length;
  int shifts = 0;
  int rubble = 0;
  while (east - west >= 7) {
    west += 3;
    east -= 4;
    rubble += 14;
    shifts++;
  }
  __VERIFIER_assert(rubble == 2 * (west + length - east));
  __VERIFIER_assert(7 * shifts <= length);
  return 0;
}
