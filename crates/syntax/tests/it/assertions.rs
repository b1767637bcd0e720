//! Finding assertions and taking them out.

use crate::{case, parse};

/// `body` as the body of `main` after `prelude`, and that body without its assertions.
#[track_caller]
fn check_after(prelude: &str, body: &str, expected: &str) {
    let program = |body| format!("{prelude}\nint main() {{\n{body}\n}}\n");
    let bare = parse(&program(body)).without_assertions();
    assert_eq!(bare, program(expected));
    assert_eq!(parse(&bare).assertions(), []);
}

#[track_caller]
fn check(body: &str, expected: &str) {
    check_after("", body, expected);
}

fn conditions(text: &str) -> Vec<String> {
    let source = parse(text);
    source.assertions().iter().map(|it| it.condition.clone().unwrap_or("none".into())).collect()
}

#[test]
fn split_keeps_one_assertion_and_all_else() {
    let source = parse(&case("four-assertions.split.c"));
    let kept: Vec<_> =
        source.split().iter().map(|program| conditions(program).join("; ")).collect();
    assert_eq!(kept, ["seen > 5", "calls++ >= 0", "seen == n", "calls == n"]);
    let last = source.keeping_assertion(3);
    insta::assert_snapshot!(last.lines().skip(13).collect::<Vec<_>>().join("\n"), @r#"
        const char *note = "__VERIFIER_assert(0);";
        for (int i = 0; i < n; i++) {
            if (i > 5)
                ;
            seen++;
            (void)(calls++ >= 0);
        }
        // __VERIFIER_assert(n < 0);

     __VERIFIER_assert(calls == n);
        return note == 0;
    }
    "#);
}

#[test]
fn a_program_with_one_assertion_splits_into_itself() {
    let text = case("plain-assert.false.c");
    assert_eq!(parse(&text).split(), [text]);
}

#[test]
fn the_next_statement_never_moves_up() {
    check("if (a) assert(b); else assert(c); d++;", "if (a) ; else ; d++;");
    check("while (a--) assert(b); d++;", "while (a--) ; d++;");
    check("L: assert(b);", "L: ;");
    check("switch (a) { case 1: assert(b); }", "switch (a) { case 1: ; }");
    check("x = 1, assert(b), y = 2;", "x = 1, ((void)0), y = 2;");
    check("for (;; assert(b)) {}", "for (;; ((void)0)) {}");
    check("a ? (void)0 : reach_error();", "a ? (void)0 : ((void)0);");
}

#[test]
fn side_effects_of_arguments_stay() {
    for argument in ["x++", "f(x) > 0", "(f)(x)", "(*g)(x)", "t[0](x)", "(x = 1)", "(x <<= 1) >= 0"]
    {
        check(&format!("assert({argument});"), &format!("(void)({argument});"));
    }
    check("assert((long)(x) <= sizeof(int));", "");
    check_after("#define NEXT x++", "assert(NEXT);", "(void)(NEXT);");
    check("assert((assert(a), b));", "(void)((((void)0), b));");
}

#[test]
fn a_run_goes_on_where_the_error_stood() {
    check("if (bad) { reach_error(); abort(); }", "if (bad) {   }");
    check("if (bad) { ERROR : { reach_error(); } exit(1); }", "if (bad) { ERROR : {  }  }");
    check(
        "if (bad) { __VERIFIER_error(); puts(\"no\"); return 1; }",
        "if (bad) {  puts(\"no\");  }",
    );
    check("if (bad) { assert(0); abort(); }", "if (bad) {   }");
}

#[test]
fn a_stop_that_other_runs_reach_stays() {
    check("if (bad) reach_error(); abort();", "if (bad) ; abort();");
    check("if (bad) { reach_error(); } abort();", "if (bad) {  } abort();");
    check("reach_error(); L: abort();", " L: abort();");
    check("{ reach_error(); L: x++; } abort();", "{  L: x++; } abort();");
    check("assert(x); abort();", " abort();");
    check(
        "switch (a) { case 0: reach_error(); case 1: abort(); }",
        "switch (a) { case 0: ; case 1: abort(); }",
    );
    let function = "int f(int a) { if (a) return 1; else { reach_error(); return 0; } }";
    assert!(parse(function).without_assertions().contains("return 0;"));
}

#[test]
fn direct_calls_have_the_condition_of_their_guard() {
    let text = "int main() { if (x < 0) reach_error(); if (!(y)) { L: reach_error(); }
        if (z) z--; else { __VERIFIER_error(); } reach_error(); }";
    assert_eq!(conditions(text), ["!(x < 0)", "y", "z", "none"]);
}

#[test]
fn usual_helpers_hold_no_assertion_of_their_own() {
    for body in [
        "if (!(c)) { ERROR : { reach_error(); abort(); } } return;",
        "if (c == 0) { printf(\"failed\"); __VERIFIER_error(); }",
        "if (c) return; reach_error();",
        "if (c) {} else reach_error();",
        "assert(c);",
    ] {
        let helpers = format!(
            "void __VERIFIER_assert(int c) {{ {body} }}
             void __VERIFIER_error() {{ reach_error(); }} void reach_error() {{ assert(0); }}"
        );
        check_after(&helpers, "__VERIFIER_assert(x > 0);", "");
    }
}

#[test]
fn an_unusual_helper_means_what_its_body_says() {
    let with = |body: &str| {
        conditions(&format!(
            "void assert(int c) {{ {body} }} int main() {{ assert(x); assert(y); }}"
        ))
    };
    assert_eq!(with(""), [""; 0]);
    assert_eq!(with("if (!c) abort();"), [""; 0]);
    assert_eq!(with("if (c) reach_error();"), ["!(c)"]);
    assert_eq!(with("calls++; if (!c) reach_error();"), ["c"]);
    assert_eq!(with("if (!c) reach_error(); calls++;"), ["c"]);
    assert_eq!(with("if (!c) { abort(); reach_error(); }"), ["c"]);
    assert_eq!(
        conditions("void __VERIFIER_error() {} int main() { __VERIFIER_error(); }"),
        [""; 0]
    );
    assert_eq!(conditions("int f(void (*assert)(int)) { assert(1); }"), [""; 0]);
}

#[test]
fn assertions_in_macros_are_found_and_go_alone() {
    check_after("#define CHECK(c) __VERIFIER_assert(c)", "if (a) CHECK(b); c++;", "if (a) ; c++;");
    let own = "#define assert(c) do { if (!(c)) { reach_error(); abort(); } } while (0)";
    check_after(own, "assert(b);", "");
    check_after(own, "assert(b++);", "do { if (!(b++)) {   } } while (0);");
    check_after("#define STEP(v) v++; assert(v > 0)", "STEP(\nx);\ny++;", "x++;\n\ny++;");
    check_after("#define assert(c)", "assert(x);", "assert(x);");
    let both = "#define BOTH(a, b) { assert(a); assert(b); }\nint main() { BOTH(x, y) }";
    let kept: Vec<_> = parse(both).split().iter().map(|program| conditions(program)).collect();
    assert_eq!(kept, [["x"], ["y"]]);
}

#[test]
fn only_live_branches_count() {
    let text =
        "#define MODE 2\nint main() {\n#if MODE == 1\nassert(a);\n#elif defined(MODE) && !defined X
        assert(b);\n#else\nassert(c); don't\n#endif\n}";
    assert_eq!(conditions(text), ["b"]);
    check("assert(a\n#ifdef B\n&& b\n#endif\n);", "\n#ifdef B\n&& b\n#endif\n");
}

#[test]
fn ndebug_switches_assert_off() {
    check_after("#define NDEBUG\n#include <assert.h>", "assert(x++);", "assert(x++);");
    check_after("#include <assert.h>\n#define NDEBUG", "assert(x++);", "(void)(x++);");
}

#[test]
fn a_macro_that_cannot_be_written_out_is_refused() {
    let text = "int x;\n#define x (x + 1)\n#define M y = x; assert(y)\nint main() { M; }";
    let error = loopmint_syntax::Source::parse(text).unwrap_err().to_string();
    assert_eq!(error, "line 4: a macro that refers to itself holds a loop or an assertion");
}

#[test]
fn the_c_library_s_expanded_assert_is_an_assertion() {
    let source = parse(
        r#"int main() { int x = 0;
  ((void) sizeof ((x == 0) ? 1 : 0), __extension__ ({ if (x == 0) ; else __assert_fail ("x == 0", "f.c", 2, __extension__ __PRETTY_FUNCTION__); }));
  ((x < 1) ? (void) (0) : __assert_fail ("x < 1", "f.c", 3, __PRETTY_FUNCTION__));
  if (x) { reach_error(); __assert_fail("0", "f.c", 4, "main"); }
}"#,
    );
    let found: Vec<_> = source.assertions().iter().map(|it| it.condition.as_deref()).collect();
    assert_eq!(found, [Some("x == 0"), None, Some("!(x)")]);
    assert!(!parse(&source.without_assertions()).text().contains("__assert_fail"));
}
