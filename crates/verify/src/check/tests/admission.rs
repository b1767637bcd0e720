use loopmint_syntax::{DataModel, Located};

use super::placed;
use crate::check::admit::admit;
use crate::check::{Subject, SubjectError};

const PLAIN: &str = "\
#include <limits.h>
#include <stdint.h>
struct Pair { int a, b; } pair;
enum { LIMIT = 9 };
int helper(void) { int private = 1; return private; }
int main(void) {
    int x = 0, n = 5, cells[4], *p = &x;
    while (x < n && n > 0) { // here
        int later = x++;
    }
    assert(x == n && n <= LIMIT);
}
";

const MACROS: &str = "\
#define NEXT x++
#define STOP (abort(), 1)
#define ESCAPE 1); abort(); (1
#define OPEN MAX(1,
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define GLUE(a, b) a##b
#define BLOCK ({ x = 0; 1; })
#define SUM x + 1
#define WHERE __LINE__
#if __SIZEOF_INT__ == 2
#define WIDE 1
#else
#define WIDE x--
#endif
int main(void) {
    int x = 0;
#if 0
    int dead;
#endif
    while (x < 3) { // here
        x++;
    }
}
#define LATE 1
";

/// The text that the queries get, or the name of the rejection.
fn verdict(program: &str, predicate: &str) -> Result<String, &'static str> {
    let (subject, candidate) = placed(program, predicate);
    admit(&subject, &candidate).map(|it| it.expanded.predicate).map_err(|it| it.name())
}

#[test]
fn pure_expressions_in_scope_are_admitted() {
    for predicate in ["x <= n", "x < LIMIT", "cells[x] + pair.a > *p", "(uint8_t)x != ')'", "1 / 0"]
    {
        assert_eq!(verdict(PLAIN, predicate).as_deref(), Ok(predicate));
    }
    assert_eq!(verdict(PLAIN, " x > 0 &&\r\n   n > 0\n").as_deref(), Ok("x > 0 && n > 0"));
    assert_eq!(verdict(PLAIN, "p != NULL").as_deref(), Ok("p != ((void *)0)"));
    assert!(!verdict(PLAIN, "x < INT_MAX").unwrap().contains("INT_MAX"));
    assert_eq!(verdict(MACROS, "(SUM) * 2").as_deref(), Ok("(x + 1) * 2"));
    assert_eq!(verdict(MACROS, "MAX(x, 0)").as_deref(), Ok("((x) > (0) ? (x) : (0))"));
}

#[test]
fn everything_else_is_rejected_by_name() {
    for (program, predicate, name) in [
        (PLAIN, "(abort(), 1)", "impure"),
        (PLAIN, "(x <<= 1) >= 0", "impure"),
        (PLAIN, "helper()", "impure"),
        (PLAIN, "(helper)()", "impure"),
        (PLAIN, "cells[x++]", "impure"),
        (PLAIN, "({ for (;;); 1; })", "impure"),
        (PLAIN, "1); abort(); (1", "not-one-expression"),
        (PLAIN, "1) || (1", "not-one-expression"),
        (PLAIN, "1 /*", "not-one-expression"),
        (PLAIN, "1 // x", "not-one-expression"),
        (PLAIN, "1\n#define x 0\n", "not-one-expression"),
        (PLAIN, "1 \\", "not-one-expression"),
        (PLAIN, "", "not-one-expression"),
        (PLAIN, "later > 0", "out-of-scope"),
        (PLAIN, "private", "out-of-scope"),
        (PLAIN, "helper", "out-of-scope"),
        (PLAIN, "true", "out-of-scope"),
        (PLAIN, "__COUNTER__ == 0", "impure"),
        (PLAIN, "__loopmint_fence", "out-of-scope"),
        (PLAIN, "pair", "does-not-compile"),
        (PLAIN, "pair.c", "does-not-compile"),
        (PLAIN, "x[0]", "does-not-compile"),
        (PLAIN, "x % 2.0", "does-not-compile"),
        (MACROS, "NEXT", "impure"),
        (MACROS, "STOP", "impure"),
        (MACROS, "BLOCK", "impure"),
        (MACROS, "x GLUE(+, +)", "impure"),
        (MACROS, "MAX(x++, 0)", "impure"),
        (MACROS, "WIDE", "impure"),
        (MACROS, "WHERE > 0", "impure"),
        (MACROS, "ESCAPE", "not-one-expression"),
        (MACROS, "OPEN", "not-one-expression"),
        (MACROS, "dead", "out-of-scope"),
        (MACROS, "LATE", "out-of-scope"),
    ] {
        assert_eq!(verdict(program, predicate), Err(name), "{predicate}");
    }
    for hidden in ["sizeof(int[x++])", "(int (*)[x++])p != 0", "(typeof(x++))1", "(int){x = 1}"] {
        assert!(verdict(PLAIN, hidden).is_err(), "{hidden}");
    }
}

#[test]
fn only_a_live_loop_has_a_point() {
    let points = |text: &str| Subject::new(text, DataModel::Lp64).unwrap().points();
    let guarded =
        |directive: &str| format!("int main() {{\n{directive}\nwhile (1) {{\n}}\n#endif\n}}\n");
    assert_eq!(points(&guarded("#if 1")), [3]);
    assert_eq!(points(&guarded("#if 0")), [0; 0]);
    assert_eq!(points(&guarded("#if __SIZEOF_INT__ == 2")), [0; 0]);
    assert_eq!(points("#define while if\nint main() {\nwhile (1) {\n}\n}\n"), [0; 0]);
    assert_eq!(points("void reach_error() {\nwhile (1) {\n}\n}\n"), [0; 0]);

    let (subject, _) = placed(PLAIN, "");
    for line in [0, 7, 9, u32::MAX] {
        let error = admit(&subject, &Located::new(line, "1")).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("line {line} is not an insertion point; choose from 8")
        );
    }
    let wider = Subject::with_points_before_loops(PLAIN, DataModel::Lp64).unwrap();
    assert_eq!(wider.points(), [7, 8]);
}

#[test]
fn expansion_keeps_points_on_their_lines() {
    let text = "#include <stdio.h>\n#pragma GCC optimize 2\n#define ADD(a, b) a + \\\n b\n\
                int main() {\nint x = ADD(1,\n2); while (x) {\nx--; /* a\nb */ }\n\
                \n\n\n\n\n\n\n\n\n\nfor (; x < ADD(1,\n2); x++) {\n}\n}\n";
    assert_eq!(Subject::new(text, DataModel::Lp64).unwrap().points(), [7, 21]);
}

#[test]
fn a_program_that_the_preprocessor_refuses_is_an_error() {
    let error = Subject::new("#error no\nint main() {}\n", DataModel::Lp64).unwrap_err();
    assert!(
        matches!(&error, SubjectError::Preprocessor(cause) if cause.contains("line 1")),
        "{error}"
    );
}

#[test]
fn trivial_and_restating_candidates_are_told_however_they_are_arranged() {
    for (predicate, trivial, restates) in [
        ("1", true, false),
        ("x == x && 2 > 1", true, false),
        ("(n > x)", true, false),
        ("x < n && x >= 0", false, false),
        ("n == x", false, true),
        ("LIMIT >= n && x == n", false, true),
        ("2 * (n - x) == 0 && !(n - 1 >= LIMIT)", false, true),
        ("x + 1 <= n", true, false),
        ("x == n && x > 0", false, false),
    ] {
        let (subject, candidate) = placed(PLAIN, predicate);
        let admitted = admit(&subject, &candidate).unwrap();
        let found = (admitted.is_trivial(&subject), admitted.restates_assertion(&subject));
        assert_eq!(found, (trivial, restates), "{predicate}");
    }
}
