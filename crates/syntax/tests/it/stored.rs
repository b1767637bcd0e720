//! Run folders hold ids and signatures made of these outputs, so no release may change them.

use crate::{case, parse};

/// Every helper, in the spellings that count and in some that do not, beside what may follow one.
const HELPERS: &str = "#include <assert.h>
#define CHECK(c) do { if (!(c)) { reach_error(); abort(); } } while (0)
extern void __assert_fail(const char *, const char *, unsigned, const char *);
void reach_error(void) { __assert_fail(\"0\", \"f.c\", 3, \"reach_error\"); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
static const int limit = 9;
int main(void) {
  unsigned long n = __VERIFIER_nondet_ulong() + unknown() + nondet_int() + nd();
  __VERIFIER_assume(n < 9); assume(n); assume_abort_if_not(n); __CPROVER_assume(n);
  for (int i = 0; i < limit; i++) { printf(\"%d\", i); CHECK(i < 9); }
  if (n == 1) { __VERIFIER_error(); puts(\"\"); exit(1); }
  if (n == 2) { reach_error(); __assert_fail(\"0\", \"f.c\", 3, \"main\"); return 1; }
  if (n == 3) { reach_error(); __builtin_trap(); }
  if (n == 4) __assert_fail(\"n != 4\", \"f.c\", 4, \"main\");
  __VERIFIER_assert(n++ < 9); assert(n); sassert(n); __CPROVER_assert(n, \"\"); __loopmint_assert(n);
#define NDEBUG
#include <assert.h>
  assert(n);
}
";

const UNUSUAL: &str = "void __VERIFIER_assert(int c) { if (!c) __assert_fail(0, 0, 0, 0); }
void exit(int c) {}
int main() { int x = 1; while (x) x--; __VERIFIER_assert(x == 0); if (x) { reach_error(); exit(1); } }";

#[test]
fn shapes_and_canonical_texts_stay_as_released() {
    let outputs =
        [HELPERS, UNUSUAL, &case("four-assertions.split.c"), &case("loop-layouts.true.c")]
            .map(parse)
            .map(|source| format!("{}\n{}\n", source.shape().join(" "), source.canonical()));
    insta::assert_snapshot!(outputs.join("\n"));
}
