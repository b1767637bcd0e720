//! Seeded property tests.

use loopmint_syntax::{Predicate, Source, decode};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{parse, points};

fn expression() -> impl Strategy<Value = String> {
    let binary = "* / % + - << >> < <= > >= == != & ^ | && ||".split(' ').collect::<Vec<_>>();
    let prefix = vec!["-", "+", "!", "~", "*", "&", "(long)", "sizeof"];
    let leaf = select(vec!["a", "b", "0", "0xE", "1.5", "'c'"]).prop_map(String::from);
    leaf.prop_recursive(6, 48, 3, move |e| {
        prop_oneof![
            4 => (e.clone(), select(binary.clone()), e.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            2 => (select(prefix.clone()), e.clone()).prop_map(|(op, a)| format!("({op} {a})")),
            1 => (e.clone(), e.clone(), e.clone()).prop_map(|(a, b, c)| format!("({a} ? {b} : {c})")),
            1 => (e.clone(), e).prop_map(|(a, b)| format!("(({a})[{b}]->m)")),
        ]
    })
}

const MACROS: &str =
    "#define CHECK(c) __VERIFIER_assert(c)\n#define EACH(i) for (i = 0; i < 2; i++)
#define DRAIN(v) while (v) v--\n#define STEP(v) do { v++; assert(v); } while (0)\n";

/// Statements in every layout: each `~` stands for a gap between tokens.
fn program() -> impl Strategy<Value = String> {
    let simple = select(vec![
        "a++;",
        ";",
        "assert(~a < b~);",
        "__VERIFIER_assert(b++);",
        "reach_error();",
        "CHECK(~a);",
        "DRAIN(~b);",
        "STEP(a);",
    ]);
    let statement = simple.prop_map(String::from).prop_recursive(4, 24, 2, |s| {
        let forms = select(vec![
            "while (a)~$",
            "for (;;)~{~$~@~}",
            "do ~$~while (b);",
            "if (a)~$",
            "if (b)~$~else ~@",
            "{~$~@~}",
            "EACH(a)~$",
            "L: ~$",
        ]);
        (forms, s.clone(), s).prop_map(|(form, a, b)| form.replace('$', &a).replace('@', &b))
    });
    let gap = select(vec!["", " ", "\n", "\n\t", " /* { */ ", " // }\n", "/*\n*/", " \\\n"]);
    (statement, prop::collection::vec(gap, 1..12)).prop_map(|(body, gaps)| {
        let pieces = body.split('~').zip(gaps.iter().cycle());
        let body: String = pieces.flat_map(|(piece, gap)| [piece, gap]).collect();
        format!("{MACROS}int main() {{\n{body}\n\n}}\n")
    })
}

fn soup() -> impl Strategy<Value = String> {
    let pieces = "int|main|x|(|)|{|}|;|while|for|do|if|else|assert|reach_error|,|\n|#define |#if |#endif|\
        #else|##|#|M|M(|...|\\\n|/*|*/|\"|'|1|é|:|asm|__attribute__|typeof|goto|*|=| |int main(){|void assert(int x){";
    prop::collection::vec(select(pieces.split('|').collect::<Vec<_>>()), 0..24)
        .prop_map(|it| it.join(" "))
}

fn count(source: &Source, token: &str) -> usize {
    source.canonical().split(' ').filter(|word| *word == token).count()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn printing_keeps_the_tree(text in expression()) {
        let predicate = Predicate::parse(&text).unwrap();
        prop_assert_eq!(&Predicate::parse(&format!("{predicate}")).unwrap(), &predicate);
        prop_assert_eq!(&Predicate::parse(&format!("{predicate:#}")).unwrap(), &predicate);
    }

    #[test]
    fn normalizing_adds_only_braces_and_gives_every_loop_a_point(text in program()) {
        let given = parse(&text);
        let normalized = given.normalized().unwrap();
        let source = &normalized.source;
        let unbraced = |source: &Source| source.canonical().replace("{ ", "").replace(" }", "");
        prop_assert_eq!(unbraced(source), unbraced(&given));
        prop_assert_eq!(source.normalized().unwrap().source.text().to_owned(), source.text());
        for (new, old) in source.loops().iter().zip(given.loops()) {
            prop_assert_eq!(new.depth, old.depth);
            let marked = parse(&source.insert_after(new.point, "mark;"));
            prop_assert!(marked.canonical().contains("{ mark ;"), "not at the start of a body");
        }
        let lines = |source: &Source| source.text().lines().count() as u32;
        prop_assert_eq!(normalized.original_line(lines(source)), lines(&given));
    }

    #[test]
    fn splitting_keeps_loops_lines_and_side_effects(text in program()) {
        let source = parse(&text).normalized().unwrap().source;
        let bare = parse(&source.without_assertions());
        prop_assert_eq!(bare.assertions().len(), 0);
        for part in source.split().iter().map(|text| parse(text)) {
            prop_assert_eq!(part.assertions().len(), 1);
            prop_assert_eq!(points(&part), points(&source));
        }
        prop_assert_eq!(points(&bare), points(&source));
        prop_assert_eq!(bare.text().lines().count(), source.text().lines().count());
        for token in ["++", "--", "else", "if"] {
            prop_assert_eq!(count(&bare, token), count(&source, token));
        }
    }

    #[test]
    fn any_text_is_read_or_refused(text in soup()) {
        if let Ok(predicate) = Predicate::parse(&text) {
            prop_assert_eq!(Predicate::parse(&format!("({text})")), Ok(predicate));
        }
        for text in [format!("int main() {{ {text} }}"), text] {
            if let Ok(source) = Source::parse(&text) {
                prop_assert_eq!(source.split().len(), source.assertions().len());
                prop_assert!(source.normalized().iter().flat_map(|it| it.source.loops()).all(|it| it.has_point));
            }
        }
    }

    #[test]
    fn decoded_text_has_plain_lines(bytes in prop::collection::vec(any::<u8>(), 0..40)) {
        prop_assert!(!decode(&bytes).unwrap_or_default().contains(['\r', '\0']));
    }
}
