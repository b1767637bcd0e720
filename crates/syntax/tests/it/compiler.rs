//! Our reading of macros and conditionals, against the C compiler's.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::parse;

fn preprocessed(text: &str) -> String {
    let mut command = Command::new("cc");
    command.args(["-E", "-P", "-w", "-xc", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{text}");
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn check(directives: &str, body: &str) {
    let text = format!("{directives}\nint main() {{\n{body}\n}}\n");
    assert_eq!(parse(&text).canonical(), parse(&preprocessed(&text)).canonical());
}

#[test]
fn macros_are_rescanned_but_never_recurse() {
    check("#define a a + b\n#define b (a * 2)", "x = a; y = b;");
    check("#define f(x) x + f(x)\n#define g f", "g(1); g(g(2)); f; g\n(3);");
    check("#define f(a) a * g\n#define g(a) f(a)", "f(2)(9);");
    check("#define id(x) x\n#define call id(h)", "id(id)(1); call(2); id((1, 2));");
    check("#define open f(1\n#define f(a, b) a - b", "open, 2);");
    check("#define none()\n#define one(x) [x]", "none() a one(1) = 0;");
    check("#define n 1\n#undef n\n#define m (n)\n#define n 2", "x = m;\n#undef n\ny = m;");
}

#[test]
fn tokens_are_pasted_and_quoted() {
    let join = "#define j(a, b) a ## b\n#define k(a, b) j(a, b)\n#define t(a, b, c) a ## b ## c\n#define v 7";
    check(join, "j(x, v) = k(x, v); j(, y) j(+, =) j(1, ); t(a, , c) = t(, , 3) + t(1, 2, 3);");
    check(
        "#define s(x) #x\n#define e(x) s(x)\n#define v 1 +  2",
        "p(s(v), e(v), s( a  \"b\\n\" ), s());",
    );
}

#[test]
fn variadic_macros_take_the_rest() {
    let macros = "#define p(f, ...) q(f, ## __VA_ARGS__)\n#define all(...) r(__VA_ARGS__)\n#define named(a...) r(a)";
    check(macros, "p(1); p(1, 2, (3, 4)); all(); all(1, 2); named(1, 2);");
}

#[test]
fn conditions_have_the_compiler_s_value() {
    for condition in [
        "N > 2 && defined N",
        "defined(M) || !defined(N)",
        "M",
        "N - 3",
        "TWICE(N) == 6",
        "-7 / 2 == -3",
        "N ? 0 : 1",
        "1 << N == 010",
        "0 && 1 / 0",
        "~0 < 0",
    ] {
        let body =
            format!("#if {condition}\na;\n#elif N\n#ifdef M\nb;\n#endif\nc;\n#else\nd;\n#endif");
        check("#define N 3\n#define TWICE(x) (2 * (x))", &body);
    }
}
