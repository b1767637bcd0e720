// A knight changes the colour of its square with each move.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int moves = __VERIFIER_nondet_int();
  assume_abort_if_not(moves >= 0 && moves <= 400);
  int file = 0;
  int rank = 0;
  for (int move = 0; move < moves; move++) {
    if (__VERIFIER_nondet_bool()) {
      file += 1;
      rank += 2;
    } else {
      file += 2;
      rank += 1;
    }
  }
  __VERIFIER_assert((file + rank) % 2 == moves % 2);
  __VERIFIER_assert(file <= 2 * rank);
  return 0;
}
