// The helper that prints a document is called once for each copy.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int sheets = 0;
int toner = 20000;

void print_document(int pages) {
  for (int page = 0; page < pages; page++) {
    sheets++;
    toner -= 3;
  }
}

int main(void) {
  int copies = __VERIFIER_nondet_int();
  assume_abort_if_not(copies >= 0 && copies <= 60);
  int length = __VERIFIER_nondet_int();
  assume_abort_if_not(length >= 1 && length <= 30);
  for (int copy = 0; copy < copies; copy++) {
    print_document(length);
  }
  __VERIFIER_assert(toner == 20000 - 3 * copies * length);
  __VERIFIER_assert(sheets >= copies);
  return 0;
}
