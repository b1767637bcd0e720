// Each split turns a leaf into an inner node with three leaves.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int splits = __VERIFIER_nondet_int();
  assume_abort_if_not(splits >= 0 && splits <= 600);
  int leaves = 1;
  int inner = 0;
  int edges = 0;
  for (int left = splits; left > 0; left--) {
    leaves += 2;
    inner++;
    edges += 3;
  }
  __VERIFIER_assert(edges == leaves + inner - 1);
  __VERIFIER_assert(leaves == 2 * splits + 1);
  return 0;
}
