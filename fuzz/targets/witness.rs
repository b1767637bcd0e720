//! Whatever a witness says, its invariants belong to loops of the program and fit on a line.

#![no_main]

use std::sync::LazyLock;

use loopmint_syntax::Source;

static PROGRAM: LazyLock<Source> = LazyLock::new(|| {
    let text = "\
int main() {
  int i = 0, n = 9;
  while (i < n) {
    for (int j = 0; j < i; j++) {
    }
    do {
      i++;
    } while (i % 2);
  }
}
";
    Source::parse(text).unwrap()
});

libfuzzer_sys::fuzz_target!(|witness: &str| {
    let Ok(extraction) = loopmint_verify::locate(witness, &PROGRAM) else { return };
    for invariant in extraction.invariants {
        assert!([3, 4, 6].contains(&invariant.line), "{invariant:?}");
        assert!(!invariant.predicate.contains(['\n', '\r']), "{invariant:?}");
    }
});
