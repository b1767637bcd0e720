//! Names in scope, and the outline of a program.

use loopmint_syntax::{DataModel, NameKind};

use crate::parse;

const PROGRAM: &str = "#define N 10
typedef unsigned char byte;
enum { RED, BLUE };
long g, *p, table[N];
int f(int x, byte (*each)(int hidden)) {
    { int gone; }
    for (const byte i = 0; i < x; i++) {
        short x;
        struct pair { int member; } s;
    }
    int late;
}
#undef N
int old(a, b) unsigned b; {
}";

fn visible(line: u32) -> String {
    let names = parse(PROGRAM).names_in_scope(line);
    let variables = names.iter().filter(|it| it.kind == NameKind::Variable);
    variables.map(|it| format!("{}: {}", it.name, it.type_text)).collect::<Vec<_>>().join("; ")
}

#[test]
fn a_name_is_visible_from_its_declaration_to_the_end_of_its_block() {
    let globals = "g: long; p: long *; table: long [10]";
    let each = "each: byte (*)(int hidden)";
    assert_eq!(visible(3), "");
    assert_eq!(visible(7), format!("{globals}; x: int; {each}; i: const byte"));
    assert_eq!(visible(9), format!("{globals}; {each}; i: const byte; x: short; s: struct pair"));
    assert_eq!(visible(10), format!("{globals}; x: int; {each}"));
    assert_eq!(visible(14), format!("{globals}; a: int; b: unsigned"));
}

#[test]
fn names_have_kinds_and_integer_types() {
    let source = parse(PROGRAM);
    let find = |line, name| source.names_in_scope(line).into_iter().find(|it| it.name == name);
    let kinds = ["N", "byte", "BLUE", "f"].map(|name| find(7, name).unwrap().kind);
    assert_eq!(kinds, [NameKind::Macro, NameKind::Type, NameKind::Enumerator, NameKind::Function]);
    assert_eq!(find(14, "N"), None);
    let integer =
        |name, model| find(7, name).unwrap().integer.map(|it| (it.signed, it.bits(model)));
    assert_eq!(integer("i", DataModel::Lp64), Some((false, 8)));
    assert_eq!(integer("g", DataModel::Lp64), Some((true, 64)));
    assert_eq!(integer("g", DataModel::Ilp32), Some((true, 32)));
    assert_eq!(integer("p", DataModel::Lp64), None);
}

#[test]
fn the_shape_ignores_names_constants_helpers_and_assertions() {
    let plain = parse("int main() { int i = 0; while (i < 9) i++; }");
    let dressed = parse(
        "#define N 50\nextern void abort(void); void reach_error() { abort(); }
         int main(void) { unsigned long k = 1; while (k < N) { k++; puts(\"k\"); } assert(k); }",
    );
    assert_eq!(plain.shape(), dressed.shape());
    assert_ne!(plain.shape(), parse("int main() { int i = 0; while (i < 9) i--; }").shape());
}

#[test]
fn the_canonical_text_ignores_only_layout_and_own_names() {
    let canonical = |text: &str| parse(text).canonical();
    let first = canonical("int main() { int a, b; a = b + 1; }");
    assert_eq!(first, canonical("int main(){\n int x, y; // note\n x = y+1; }"));
    assert_ne!(first, canonical("int main() { int a, b; b = a + 1; }"));
    assert_ne!(first, canonical("int main() { int a, b; a = b + 2; }"));
}

#[test]
fn a_prototype_a_condition_and_a_branch_end_what_they_declare() {
    let source = parse(
        "long a, b, c;\nint main(enum { own } e) {\nvoid f(enum { a } x, struct p *y);
        if (sizeof(enum { b })) (void)sizeof(enum { c }); else {\n}\nstruct s *z;\n}\nstruct late;\n",
    );
    let enumerators = |line| {
        let names = source.names_in_scope(line).into_iter();
        names.filter(|it| it.kind == NameKind::Enumerator).map(|it| it.name).collect::<Vec<_>>()
    };
    assert_eq!(
        (enumerators(4), enumerators(5)),
        (vec!["own".into(), "b".into()], vec!["own".into()])
    );

    assert!(source.predicate(6, "(struct s *)z == z").is_ok());
    for declaring in ["(struct p *)z != 0", "sizeof(union late *)", "sizeof(const enum new)"] {
        assert!(source.predicate(6, declaring).unwrap_err().to_string().contains("a tag"));
    }
}

#[test]
fn a_macro_that_is_put_aside_comes_back() {
    let source = parse(
        "#define X (x++)\n#pragma push_macro(\"X\")\n#undef X\n#define X x\n#pragma pop_macro(\"X\")
        int main() { int x = 0; assert(X); }",
    );
    assert!(source.without_assertions().contains("(void)(X);"));
}
