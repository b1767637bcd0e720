// A fence is built from its first post, at least one panel long.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int panels = __VERIFIER_nondet_int();
  assume_abort_if_not(panels >= 1 && panels <= 600);
  int built = 0;
  int posts = 1;
  int screws = 0;
  do {
    posts++;
    screws += 8;
    built++;
  } while (built < panels);
  __VERIFIER_assert(screws == 8 * (posts - 1));
  __VERIFIER_assert(posts == panels + 1);
  return 0;
}
