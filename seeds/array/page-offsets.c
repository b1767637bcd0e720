// A table of page offsets is built, then one entry is looked up.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int pages = __VERIFIER_nondet_int();
  assume_abort_if_not(pages >= 1 && pages <= 64);
  int offsets[64];
  int next = 128;
  for (int page = 0; page < pages; page++) {
    offsets[page] = next;
    next += 32;
  }
  int wanted = __VERIFIER_nondet_int();
  assume_abort_if_not(wanted >= 0 && wanted <= 63);
  assume_abort_if_not(wanted < pages);
  __VERIFIER_assert(offsets[wanted] == 32 * wanted + 128);
  __VERIFIER_assert(next == 32 * pages + 128);
  return 0;
}
