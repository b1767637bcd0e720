//! Oversized input is handled or refused, on a thread with a small stack.

use loopmint_syntax::{Predicate, PredicateError, Source, SyntaxError, limits};

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

fn refused(text: &str) -> &'static str {
    match Source::parse(text) {
        Err(SyntaxError::Limit { what, .. }) => what,
        other => panic!("not over a limit: {:?}", other.err()),
    }
}

#[test]
fn long_and_deep_predicates_are_parsed_cloned_printed_and_dropped() {
    on_small_stack(|| {
        let nest = |open: &str, close: &str| open.repeat(5000) + "x" + &close.repeat(5000);
        for text in [
            nest("(", ")"),
            nest("(", " && some_variable <= another_variable + 1234567890 * yet_another)"),
            nest("a && (b || (", "))"),
            nest("!(", ")"),
            nest("a[", "]"),
            nest("a ? b : ", ""),
            nest("", " + 1"),
        ] {
            let predicate = Predicate::parse(&text).unwrap();
            assert!(Predicate::parse(&predicate.to_string()).unwrap() == predicate.clone());
            assert!(predicate.names().contains(&"x") && format!("{predicate:?}").contains('x'));
        }
    });
}

#[test]
fn predicates_past_a_limit_are_refused() {
    on_small_stack(|| {
        for unit in ["(", "!", "1+", "(int)"] {
            let text = unit.repeat(100_000) + "1";
            assert!(Predicate::parse(&text) == Err(PredicateError::TooDeep), "{unit}");
        }
        let long = "x".repeat(limits::PREDICATE_CHARS + 1);
        assert!(Predicate::parse(&long) == Err(PredicateError::TooLong));
    });
}

#[test]
fn programs_past_a_limit_are_refused() {
    on_small_stack(|| {
        let over = limits::NESTING + 1;
        assert_eq!(refused(&" ".repeat(limits::SOURCE_BYTES + 1)), "the file");
        assert_eq!(refused(&";".repeat(limits::SOURCE_TOKENS + 1)), "the length");
        assert_eq!(refused(&format!("int x = {}", "(".repeat(over))), "the nesting of brackets");
        assert_eq!(refused(&"#if 1\n".repeat(over)), "the nesting of `#if`");
        for unit in ["while (a);", "assert(a);"] {
            let body = unit.repeat(limits::LOOPS_OR_ASSERTIONS + 1);
            assert_eq!(refused(&format!("int main() {{ {body} }}")), "the file");
        }
        let loops = format!("int main() {{ {}; }}", "while (1) ".repeat(over));
        assert_eq!(refused(&loops), "the nesting of loops");
        let doubling: String =
            (0..60).map(|n| format!("#define M{n} M{0} M{0}\n", n + 1)).collect();
        assert_eq!(refused(&(doubling + "M0")), "macro expansion");
        let pasting = "#define P(a) a##a\n#define Q(a) P(a)\n";
        assert_eq!(
            refused(&format!("{pasting}{}x{}", "Q(".repeat(60), ")".repeat(60))),
            "macro expansion"
        );
    });
}

#[test]
fn long_chains_need_no_stack() {
    on_small_stack(|| {
        let choices = "if (x) x++; else ".repeat(3000);
        let text = format!("int main() {{ {choices} assert(x{}); }}", " + 1".repeat(10_000));
        assert_eq!(crate::parse(&text).assertions().len(), 1);
    });
}
