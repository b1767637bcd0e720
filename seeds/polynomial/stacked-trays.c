// A tower of trays grows while every tray is made wider.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int stages = __VERIFIER_nondet_int();
  assume_abort_if_not(stages >= 0 && stages <= 150);
  int length = __VERIFIER_nondet_int();
  assume_abort_if_not(length >= 1 && length <= 12);
  int trays = 0;
  int breadth = 1;
  int volume = 0;
  for (int stage = 0; stage < stages; stage++) {
    volume += length * (trays + breadth + 1);
    trays++;
    breadth++;
  }
  __VERIFIER_assert(volume == length * stages * (stages + 1));
  return 0;
}
