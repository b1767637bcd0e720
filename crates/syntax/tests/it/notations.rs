//! ACSL, old C, and the notations that models answer in.

use loopmint_syntax::{PredicateError, Source, plain_c};

const DECLARATIONS: &str = "#include <limits.h>\n#define N (3)\ntypedef unsigned word;\n\
    struct s { word n; int a[2]; struct s *next; }; int i, j; char c; word u; unsigned long ul; \
    long l; double d; struct s s, *p; int a[4][4], *q;\n";

/// What the ACSL `claim` is as C, or why it is refused.
fn acsl(claim: &str) -> String {
    let text = format!("{DECLARATIONS}void f(void) {{\n//@ assert {claim};\n}}\n");
    match plain_c(&text) {
        Ok(plain) => plain.split("__VERIFIER_assert(").nth(1).unwrap().replace(");\n}\n", ""),
        Err(error) => error.to_string(),
    }
}

#[test]
fn acsl_expressions_keep_their_meaning() {
    for (claim, c) in [
        ("i < j ==> j < 9 ==> \\false", "!(i < j) || !(j < 9) || 0"),
        ("i < 0 ==> i > 5 && j < 0", "!(i < 0) || (i > 5 && j < 0)"),
        ("i <==> j > 0 || \\true", "(i != 0) == (j > 0 || 1)"),
        ("i ^^ j", "(i != 0) != (j != 0)"),
        ("0 <= i == j < N", "0 <= i && i == j && j < 3"),
        ("named: (i < j) == 1", "(i < j) == 1"),
        ("l", "l != 0"),
        ("i > 0 ? j > 0 : \\abs(c) >= 0", "(i > 0 ? j > 0 : (c >= -c ? c : -c) >= 0) != 0"),
        ("p != \\null && p->next == p && d > 0", "p != 0 && p->next == p && d > 0"),
        ("u % 2 == 0 && u / 2 <= u && c * c + 1 > 0", "u % 2 == 0 && u / 2 <= u && c * c + 1 > 0"),
        ("i < l && i <= INT_MAX && u < ul", "i < l && i <= INT_MAX && u < ul"),
        ("i + j + 1 == 2 * i", "(long long)i + j + 1 == 2 * (long long)i"),
        ("u - 1u < u", "(long long)u - 1 < u"),
        ("-1 < u", "(long long)-1 < u"),
        ("i < ul", "(__int128)i < ul"),
        ("s.n + 1 > a[i][j] && -*q < 1", "(long long)s.n + 1 > a[i][j] && -(long long)*q < 1"),
        ("(integer)u + 0xffffffff > 0 && (word)-1 > 0", "u + 4294967295 > 0 && (word)-1 > 0"),
        ("1 << 31 > 0", "((long long)1 << 31) > 0"),
    ] {
        assert_eq!(acsl(claim), c, "{claim}");
    }
}

#[test]
fn what_acsl_has_beyond_that_is_refused_by_name() {
    for (claim, cause) in [
        ("\\forall integer k; 0 <= k ==> k >= 0", "the quantifier `\\forall`"),
        ("\\at(i, Pre) == i", "`\\at`"),
        ("\\valid(p)", "`\\valid`"),
        ("sorted(a)", "a call"),
        ("d + 1 > d", "not known to be an integer"),
        ("d > 0.1", "a real number"),
        ("1 << i > 0", "a shift"),
        ("i < j > 0", "a chain"),
        ("i & 1 == 0", "a bit operator"),
        ("k > 0", "the undeclared name `k`"),
        ("i = 0", "an assignment"),
    ] {
        let found = acsl(claim);
        assert!(found.starts_with("line 6: ") && found.contains(cause), "{claim}: {found}");
    }
    for (text, cause) in [
        ("/*@ requires n > 0; */ int main(int n) {}", "`requires`"),
        ("int main() { /*@ loop variant 1; loop invariant 0; */ for (;;); }", "`loop invariant`"),
        ("int main() { int n = 0; //@ ghost n = 1;\n }", "`ghost`"),
        ("int main() { //@ assert 1\n//@ && 0;\n }", "goes on"),
        ("int main() { int n = /*@ assert 0; */ 1; }", "no statement can stand"),
        ("#define CHECK /*@ assert 0; */\nint main() { CHECK }", "in a directive"),
        ("int main() {\n#if __LP64__\n#else\n//@ assert 0;\n#endif\n}", "depends on the compiler"),
        ("#if __LP64__\n#define N 1\n#endif\nint main() { /*@ assert N; */ }", "depends on the"),
    ] {
        let found = plain_c(text).unwrap_err().to_string();
        assert!(found.contains(cause), "{text}: {found}");
        assert!(Source::parse(text).unwrap().check_annotations().is_err());
    }
}

#[test]
fn an_acsl_assertion_becomes_a_call_on_its_line() {
    for (text, plain) in [
        ("/*@ assert n;\n  @ check n > 1; // why\n  @*/ n++;", "A(n != 0);\nA(n > 1);\n n++;"),
        ("//@ assert(n > 0)\n", "A(n > 0);\n"),
        (
            "if (n) //@ assert 0;\n//@ assert 1;\n n++; else n--;",
            "if (n) { A(0);\nA(1);\n n++; } else n--;",
        ),
        ("while (n) l: /*@ assert 1; */ ;", "while (n) l: { A(1); ; }"),
        (
            "switch (n) { case 1: /*@ assert 1; */ default: ; }",
            "switch (n) { case 1: A(1); default: ; }",
        ),
    ] {
        let wrap = |body: &str| format!("void f(int n) {{ {body} }}");
        assert_eq!(plain_c(&wrap(text)).unwrap(), wrap(&plain.replace("A(", "__VERIFIER_assert(")));
    }
    let own = "void __VERIFIER_assert(int c) {} void f(void) { /*@ assert 0; */ }";
    assert!(plain_c(own).unwrap().contains("{ __loopmint_assert(0); }"));
    for unchanged in [
        "//@{\n/*@null@*/ int *p; /*@ assigns \\nothing; */ void f(void) { // @ assert 0;\n }",
        "void f(void) { puts(\"/*@ assert 0; */\");\n#if 0\n//@ ghost x;\n#endif\n}",
    ] {
        assert_eq!(plain_c(unchanged).unwrap(), unchanged);
    }
}

#[test]
fn an_implicit_int_is_spelled_out() {
    let old = "static @n = 1, m; const @*p; extern @f();\n@g(a) register @a; { auto @x[2]; \
        for (register @i = 0;;) {} static @s; }\n@main() { g(1); }";
    assert_eq!(plain_c(&old.replace('@', "")).unwrap(), old.replace('@', "int "));
    let new = "#include <assert.h>\ntypedef struct { int a; } T; static T (f)(void), *p; \
        struct s { int a; } const v; static size_t (g)(void); static_assert(1, \"\"); \
        int const c = 1; void h(const T); __attribute__((unused)) static int u;";
    assert_eq!(plain_c(new).unwrap(), new);
    let seahorn = "#include \"seahorn/seahorn.h\" // helpers\nint n;";
    assert_eq!(plain_c(seahorn).unwrap(), " // helpers\nint n;");
}

#[test]
fn an_answer_is_read_as_it_is_meant_or_refused() {
    let source = Source::parse("int i, n, or, *p;\n").unwrap();
    let translate = |text| source.translate(1, text);
    for (text, c) in [
        ("0 <= i < n", "0 <= i && i < n"),
        ("i == n == 0", "i == n && n == 0"),
        ("n == i^2 + (i + 1)**3", "n == i * i + (i + 1) * (i + 1) * (i + 1)"),
        ("n > -i^(2) && n < 2^31", "n > -(i * i) && n < 2147483648"),
        ("(long)i^2 > 0", "(long)i * (long)i > 0"),
        ("not i < n and True", "!(i < n) && 1"),
        ("i ≥ 0 ∧ ¬(n ≠ 0) ⇒ i × 2 ≤ n", "!(i >= 0 && !(n != 0)) || i * 2 <= n"),
        ("i > 0 => n > 0", "!(i > 0) || n > 0"),
        ("i > 0 <=> n", "(i > 0) == (n != 0)"),
    ] {
        assert_eq!(translate(text), Ok(Some(c.into())), "{text}");
    }
    for plain in
        ["(i < n) == 1", "(i ^ n) == (i ^ 1)", "i **p > 0", "or > 0", "i & 1 == 0", "i++", "f(i)"]
    {
        assert_eq!(translate(plain), Ok(None), "{plain}");
    }
    for text in ["i < n == n < i", "i != n != 0", "i < n > 0", "n == i^n", "n == i^2^3"] {
        assert!(matches!(translate(text), Err(PredicateError::Ambiguous(_))), "{text}");
    }
    for text in ["n == 2^i", "n == i**n", "n == i**99", "\\forall integer k; k > 0", "forall k: k"]
    {
        assert!(matches!(translate(text), Err(PredicateError::NotC(_))), "{text}");
    }
    let flips = Source::parse("int i, n;\nvoid f(void) { i ^= n; }\n").unwrap();
    assert_eq!(flips.translate(1, "(i ^ 2) == n"), Ok(None));
    assert!(matches!(flips.translate(1, "n == i ^ 2"), Err(PredicateError::Ambiguous(_))));
    let tower = format!("{}i{} > 0", "(".repeat(9), "^16)".repeat(9));
    assert_eq!(translate(&tower), Err(PredicateError::TooLong));
}
