//! Tests of the steps that need no sampling.

use loopmint_process::cc;
use loopmint_syntax::DataModel;

use super::*;
use crate::{Draw, builtin_seeds};

/// The seed `text` as the operators see it, on one line and without the prelude.
fn understood(text: &str) -> String {
    let text = print::print(&donor::donor(text).unwrap(), None).text;
    let (_, main) = text.split_once("int main(void) {").unwrap();
    let main = main.replace("__VERIFIER_nondet_", "").replace("assume_abort_if_not", "assume");
    let line = main.split_whitespace().collect::<Vec<_>>().join(" ");
    line.trim_end_matches(" return 0; }").to_owned()
}

#[test]
fn a_tools_way_of_writing_a_loop_is_undone() {
    let seed = "#define LIMIT (50) // rounds
        int main() {
          int n, i, s; n = __VERIFIER_nondet_int(); if (!(n > 2 && n < LIMIT)) return 0;
          i = 0; s = 0x10;
          while (1) { __VERIFIER_assert(s > 0); if (!(i < n)) break; s = s + 2; i = i + 1; }
        }";
    assert_eq!(
        understood(seed),
        "int n = int(); assume(n >= 3 && n <= 49); int i = 0; int s = 16; \
         while (i < n) { s += 2; i++; }"
    );
}

#[test]
fn calls_are_inlined_and_jumps_become_branches() {
    let seed = "int total; enum { OFF, ON };
        int cap(int v) { if (v > 9) return 9; return v; }
        int main() {
          for (int i = 0; i < 20; ++i) {
            if (i % 2 == ON) continue;
            switch (i) { case 4: total = cap(total + 1); break; default: total--; }
          }
        }";
    assert_eq!(
        understood(seed),
        "int total = 0; for (int i = 0; i < 20; i++) { if (i % 2 == 1) { } else if (i == 4) { \
         if (total + 1 > 9) { total = 9; } else { total++; } } else { total--; } }"
    );
}

#[test]
fn inputs_and_loops_get_bounds_and_the_unreadable_is_left_out() {
    let seed = "int main() {
          int x = rand(); float f = 0.5; int *p = &x;
          while (__VERIFIER_nondet_int()) { f *= 2; *p = 1; printf(\"%d\", x); x += 5000000; }
        }";
    assert_eq!(
        understood(seed),
        "int initial_x = int(); assume(initial_x >= 0 && initial_x <= 1000); \
         int limit = int(); assume(limit >= 0 && limit <= 1000); \
         int x = initial_x; int steps = 0; while (steps < limit) { x += 1000; steps++; }"
    );
}

#[test]
fn odd_seeds_are_survived() {
    let in_loop = |code: &str| format!("int main() {{ int x = 1; while (x < 9) {{ {code} }} }}");
    for text in [
        String::new(),
        "int main() { main(); }".to_owned(),
        "int main() { for (;;); do break; while (0); }".to_owned(),
        in_loop(&format!("x = {}x{};", "(".repeat(3000), ")".repeat(3000))),
        in_loop(&format!("x = x{};", " + x".repeat(1500))),
        in_loop(&"if (x) continue; ".repeat(450)),
        in_loop(&format!("x = {}1;", "x += ".repeat(1500))),
        in_loop("x += 9223372036854775807; x -= -9223372036854775807; x /= 0; int é = x++;"),
        in_loop("int a[3]; a[a[x]++]++; a[x] = a;"),
    ] {
        let seed = Seed { name: String::new(), text };
        if let Ok(program) = generate([&seed; 3], 0, 0) {
            assert!(cc::compiles(&program, DataModel::Lp64).is_ok(), "{program}");
        }
    }
}

#[test]
fn drafts_compile_with_and_without_a_helper() {
    let seeds = builtin_seeds();
    let donors: Vec<_> =
        seeds.iter().map(|seed| donor::donor(&seed.text).expect(&seed.name)).collect();
    let draw = Draw::new(&seeds, &[], 0);
    let (mut unit, mut drafts) = (String::new(), 0);
    for index in 0..150 {
        let rng = &mut random(Purpose::Offline, 0, index);
        let donors = draw.triple(index).map(|seed| donors[seed].clone());
        let Some(Draft { mut program, .. }) = draft(&donors, 0, rng) else { continue };
        let helper = if index % 2 == 0 { outline::outline(&mut program, rng) } else { None };
        let text = print::print(&program, helper.as_ref()).text;
        if helper.is_some() {
            assert!(cc::compiles(&text, DataModel::Lp64).is_ok(), "{text}");
        } else {
            // One run of the compiler serves all the programs that are a `main` alone.
            unit += &format!("int main{index}{}", text.split_once("int main").unwrap().1);
        }
        drafts += 1;
    }
    assert!(drafts > 75, "{drafts}");
    let prelude = "int __VERIFIER_nondet_longlong();\n";
    cc::compiles(&format!("{prelude}{unit}"), DataModel::Lp64).unwrap();
}
