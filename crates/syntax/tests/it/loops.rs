//! Loops, insertion points and normalization.

use loopmint_syntax::{Change, LoopKind};

use crate::{case, parse, points};

#[track_caller]
fn check(prelude: &str, body: &str, expected: &str) {
    let program = |body| format!("{prelude}\nint main() {{\n{body}\n}}\n");
    assert_eq!(parse(&program(body)).normalized().unwrap().source.text(), program(expected));
}

#[test]
fn a_fine_program_is_left_alone() {
    for body in ["while (a) { // note\n}", "while (a)\n{ /* note */\n}", "do a++; while (0);"] {
        check("", body, body);
    }
}

#[test]
fn the_edit_is_the_smallest() {
    check("", "while (a) // note\n  a--;", "while (a) { // note\n  a--; }");
    check("", "while (a) { a--; }", "while (a) {\n    a--; }");
    check("", "while (a--);", "while (a--) {\n    ;\n}");
    check("", "while (a--) {}", "while (a--) {\n}");
    check("", "do a--; while (a);", "do {\n    a--;\n} while (a);");
    check("", "for (;;)\n  for (;;) a++;", "for (;;) {\n  for (;;) {\n      a++;\n  } }");
    check("", "if (a) while (b)\n  b--;\nelse c++;", "if (a) while (b) {\n  b--; }\nelse c++;");
}

#[test]
fn a_point_is_never_inside_a_comment_or_a_splice() {
    check("", "while (a) { /* one\ntwo */\n}", "while (a) {\n/* one\ntwo */\n}");
    check("", "while (a) { // one \\\ntwo\n}", "while (a) {\n// one \\\ntwo\n}");
    check("", "while (a) {\\\na--; }", "while (a) {\n    \\\na--; }");
}

#[test]
fn lines_map_both_ways() {
    let normalized = parse(&case("loop-layouts.true.c")).normalized().unwrap();
    assert_eq!(points(&normalized.source), [18, 20, 24]);
    let named = [17, 18, 19, 20, 21].map(|line| normalized.point_for(line));
    assert_eq!(named, [None, Some(18), Some(24), Some(24), None]);
    let given = [17, 18, 20, 22, 23, 24].map(|line| normalized.original_line(line));
    assert_eq!(given, [17, 18, 18, 18, 19, 20]);
}

#[test]
fn a_line_that_ends_with_a_brace_names_that_brace() {
    let normalized = parse("int main() {\nfor (;;) for (;;) {\n}\n}").normalized().unwrap();
    assert_eq!(normalized.point_for(2), Some(3));
}

#[test]
fn macros_that_hold_loops() {
    let each = "#define EACH(i, n) for (int i = 0; i < n; i++)";
    check(each, "EACH(k, 3) {\n}", "EACH(k, 3) {\n}");
    check(each, "EACH(k, 3)\n  s += k;", "EACH(k, 3) {\n  s += k; }");
    check("#define DRAIN(v) while (v) { v--; }", "DRAIN(a)", "while (a) {\n    a--; }");
    let wrapper = parse("#define BUMP do { a++; } while (0)\nint main() { BUMP; }");
    assert_eq!(wrapper.loops(), []);
}

#[test]
fn loops_that_the_compiler_may_skip_are_not_offered() {
    let under = |test: &str| {
        let text =
            format!("#include <limits.h>\nint main() {{\n{test}\nwhile (a) {{\n}}\n#endif\n}}");
        parse(&text).loops().len()
    };
    assert_eq!(["#if 1", "#ifndef VERBOSE", "#if 2 > 1 || INT_MAX"].map(under), [1; 3]);
    assert_eq!(["#if 0", "#ifdef VERBOSE", "#if INT_MAX < 0", "#if -1 < 0u"].map(under), [0; 4]);
}

#[test]
fn branches_may_split_a_statement() {
    let text = "int main() {\n#ifdef FAST\nwhile (a) {\n#else\nwhile (b) {\n#endif\n}\n}";
    assert_eq!(points(&parse(text)), [5]);
}

#[test]
fn a_loop_is_described() {
    let source = parse(
        "#define N 9\nvoid f() {\n  while (t++ < /* cap */\n N) {\n    for (;;) {\n }\n  }\n}",
    );
    let [outer, inner] = source.loops() else { panic!() };
    assert_eq!((outer.kind, outer.function.as_str()), (LoopKind::While, "f"));
    assert_eq!(
        (outer.keyword_line, outer.keyword_column, outer.point, outer.end_line),
        (3, 3, 4, 7)
    );
    assert_eq!((outer.guard.as_deref(), outer.guard_has_side_effect), (Some("t++ < N"), true));
    assert_eq!(outer.guard_changes, [Change { name: "t".into(), step: Some(1) }]);
    assert_eq!((inner.kind, inner.depth, &inner.guard), (LoopKind::For, 1, &None));
}

#[test]
fn points_before_loops_run_once_on_the_way_in() {
    let text = "int main() {\nwhile (a) {\n}\nif (b)\nwhile (c) {\n}\nx++; while (d) {\n}\n/*\n*/ while (e) {\n}\n}";
    assert_eq!(parse(text).points_before_loops(), [1]);
}

#[test]
fn statements_are_inserted_on_a_line_of_their_own() {
    let source = parse("int main() {\n  a++;\n}");
    assert_eq!(source.insert_after(1, "b++;"), "int main() {\n  b++;\n  a++;\n}");
    assert_eq!(source.insert_after(0, "int b;"), "int b;\nint main() {\n  a++;\n}");
    assert_eq!(source.insert_after(99, "int b;"), "int main() {\n  a++;\n}\nint b;\n");
}
