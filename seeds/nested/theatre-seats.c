// Every seat of every row is either sold or given away.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int rows = __VERIFIER_nondet_int();
  assume_abort_if_not(rows >= 0 && rows <= 40);
  int seats = __VERIFIER_nondet_int();
  assume_abort_if_not(seats >= 0 && seats <= 30);
  int sold = 0;
  int guests = 0;
  for (int row = 0; row < rows; row++) {
    for (int seat = 0; seat < seats; seat++) {
      if (__VERIFIER_nondet_bool()) {
        sold++;
      } else {
        guests++;
      }
    }
  }
  __VERIFIER_assert(sold + guests == rows * seats);
  return 0;
}
