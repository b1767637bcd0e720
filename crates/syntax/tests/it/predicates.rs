//! Parsing and printing predicates.

use loopmint_syntax::{Predicate, PredicateError};

use crate::parse;

fn printed(text: &str) -> String {
    Predicate::parse(text).unwrap().to_string()
}

#[test]
fn printing_keeps_the_parentheses_that_matter() {
    for text in [
        "a - (b - c) == (a + b) * c",
        "a && (b || c) || !(d < 0)",
        "-(-a) + -b - -1",
        "(unsigned long)(a + 1) % 4294967296U",
        "(a ? b : c) ? d : e ? f : g",
        "(*p).x + p->y[i].z + *q[0]",
        "sizeof(int) + sizeof(a[0]) + sizeof(struct s *)",
        "(a & 1) == 0 && c != '\\'' && x < 1.5e+3 && y < 0x1p-2",
        "a / *p",
        "(T)2[i]",
    ] {
        assert_eq!(printed(text), text);
    }
    assert_eq!(printed("((a)) && ((b && (c*d) < (e)))"), "a && b && c * d < e");
    assert_eq!(printed("(uint8_t)(x) + (word)y + sizeof z"), "(uint8_t)x + (word)y + sizeof(z)");
}

#[test]
fn the_alternate_form_has_customary_parentheses() {
    let predicate = Predicate::parse("a && b || c & d + 1 || a < b == c").unwrap();
    assert_eq!(format!("{predicate:#}"), "(a && b) || c & (d + 1) || (a < b) == c");
}

#[test]
fn what_is_impure_is_named() {
    for (text, construct) in [
        ("(abort(), 1)", "a call"),
        ("(abort)()", "a call"),
        ("(*f)(1)", "a call"),
        ("(x <<= 1) >= 0", "an assignment"),
        ("x = 1", "an assignment"),
        ("a[i++]", "an increment or decrement"),
        ("--x", "an increment or decrement"),
        ("(x, 1)", "a comma operator"),
        ("x ? 1, 2 : 3", "a comma operator"),
        ("({ 1; })", "a statement expression or compound literal"),
        ("(int){1}", "a statement expression or compound literal"),
        ("(<% 1; %>)", "a statement expression or compound literal"),
    ] {
        assert_eq!(Predicate::parse(text), Err(PredicateError::Impure(construct)), "{text}");
    }
}

#[test]
fn nothing_reaches_beyond_the_expression() {
    for text in [
        "1); abort(); (1",
        "1) || (1",
        "x /* c */",
        "x // c",
        "x /*",
        "a/*p",
        "x\n",
        "x\r> 0",
        "x \\",
        "x\n#define y",
        "#x",
        "x;",
        "\"s\"",
        "'a",
        "''",
        "x\0",
        "x ?: y",
        "1 +",
        "()",
        "09",
        "1uu",
        "0x",
        "1.2.3",
        "sizeof(int[n++])",
        "(typeof(x++))1",
        "_Pragma(\"x\")",
        "return",
        "x y",
        "@",
        "x ≤ y",
        "\\old(x)",
        "a ==> b",
        "'??/'",
        "&&label",
    ] {
        assert!(Predicate::parse(text).is_err(), "{text}");
    }
    assert_eq!(Predicate::parse(" \t"), Err(PredicateError::Empty));
}

#[test]
fn names_and_conjuncts() {
    let predicate = Predicate::parse("s.len > (long)n && (n < m || a[i]) && m").unwrap();
    assert_eq!(predicate.names(), ["s", "n", "m", "a", "i"]);
    let conjuncts: Vec<_> = predicate.conjuncts().iter().map(ToString::to_string).collect();
    assert_eq!(conjuncts, ["s.len > (long)n", "n < m || a[i]", "m"]);
}

#[test]
fn a_program_s_macros_and_types_are_followed() {
    let source = parse(
        "#define MAX(a, b) ((a) > (b) ? (a) : (b))\n#define NEXT x++\n#define OUT 1), abort(), (1
         #define JOIN(a, b) a ## b\ntypedef int word; int int8_t(int);\nint main() {\n}",
    );
    let read = |text| source.predicate(6, text).map(|it| it.to_string());
    assert_eq!(read("MAX(x, MAX(y, 0))").unwrap(), "x > (y > 0 ? y : 0) ? x : y > 0 ? y : 0");
    assert_eq!(read("(word)(JOIN(x, 1))").unwrap(), "(word)x1");
    for text in ["NEXT", "OUT", "(OUT)", "(int8_t)(1)", "x JOIN(+, +)", "MAX(x)"] {
        assert!(read(text).is_err(), "{text}");
    }
}
