// Each level of an index has a page for sixteen below it.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int leaves = __VERIFIER_nondet_int();
  assume_abort_if_not(leaves >= 1 && leaves <= 5000);
  int level = leaves;
  int inner = 0;
  while (1) {
    level = level / 16;
    if (level == 0) break;
    inner += level;
  }
  __VERIFIER_assert(15 * inner < leaves);
  return 0;
}
