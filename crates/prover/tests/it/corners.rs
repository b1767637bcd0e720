//! The corners of C, construct by construct. gcc is asked too, so that no expectation is a guess.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use loopmint_prover::Task;

use crate::{PROVER, expect, program, verdict};

const HEADERS: &str = "#include <ctype.h>\n#include <float.h>\n#include <stddef.h>\n\
    #include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

fn answer(source: &str) -> String {
    verdict(PROVER.prove(&Task::new(source, Duration::from_secs(4))))
}

fn runs_cleanly(source: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let (file, binary) = (folder.path().join("case.c"), folder.path().join("case"));
    let helpers = "#define __VERIFIER_assert(e) ((e) ? (void)0 : __builtin_abort())\n";
    std::fs::write(&file, format!("{helpers}{source}")).unwrap();
    let mut cc = Command::new("cc");
    cc.args(["-w", "-std=gnu11", "-fsigned-char", "-o"]).args([&binary, &file]);
    cc.status().unwrap().success() && Command::new(&binary).output().unwrap().status.success()
}

/// Each program is true, for gcc too, and false once its last check is negated.
#[track_caller]
fn decides(programs: &[&str]) {
    let judge = |text: &&str| {
        let (before, after) = text.rsplit_once("check(").unwrap();
        let twin = format!("{before}check(!(1 && {}", after.replacen(");", "));", 1));
        let [source, twin] = [*text, &twin].map(|it| format!("{HEADERS}{}", program(it)));
        let found = (answer(&source), answer(&twin), runs_cleanly(&source));
        (found != ("true".into(), "false".into(), true)).then(|| format!("{text}\n{found:?}"))
    };
    let wrong: Vec<String> = programs.iter().filter_map(judge).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

/// Each program is valid C, and gets any verdict but `wrong`.
#[track_caller]
fn never(wrong: &str, programs: &[&str]) {
    let judge = |text: &&str| {
        let source = format!("{HEADERS}{}", program(text));
        let compiles = loopmint_process::cc::compiles(&source, Default::default());
        let found = answer(&source);
        (found == wrong || compiles.is_err()).then(|| format!("{text}\n{found} {compiles:?}"))
    };
    let found: Vec<String> = programs.iter().filter_map(judge).collect();
    assert!(found.is_empty(), "{}", found.join("\n\n"));
}

#[test]
fn each_case_file_gets_the_verdict_in_its_name() {
    for (folder, must_decide) in [("semantics", false), ("ordinary", true)] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/corners").join(folder);
        let files: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        assert!(files.len() > 10);
        for file in files {
            let found = answer(&std::fs::read_to_string(&file).unwrap());
            let right = if file.to_str().unwrap().ends_with(".false.c") { "false" } else { "true" };
            let is_allowed = found == right || (!must_decide && found.starts_with("unknown"));
            assert!(is_allowed, "{}: {found}", file.display());
        }
    }
}

#[test]
fn names_and_tags_have_block_scope() {
    decides(&[
        "int n = 3; main: while (sizeof(enum { n = 1 }) == 0) {} check(n == 3);",
        "int n = 3; main: switch (sizeof(enum { n = 4 })) { case n: break; default: abort(); } check(n == 3);",
        "int n = 3; main: int k; if (n) k = sizeof(enum { n = 7 }); else k = 0; check(n == 3 && k == 4);",
        "int n = 3; main: int k = 0; if (!n) (void)sizeof(enum { n = 7 }); else k = n; check(k == 3);",
        "int n = 3; main: int k; do k = n; while (sizeof(enum { n = 9 }) == 0); check(k + n == 6);",
        "enum { N = 3 }; void f(enum { N = 5 } m); main: check(N == 3);",
        "enum { N = 3 }; int f(enum { N = 5 } m) { return N + m; } main: check(f(1) == 6 && N == 3);",
        "struct s { int a; }; void f(struct s { long a, b; } *p); main: check(sizeof(struct s) == 4);",
        "struct s { int a; }; main: struct s; struct s *p; struct s { char c[9]; }; check(sizeof *p == 9);",
        "struct s { int a; }; main: struct s *p; struct s { char c[9]; }; check(sizeof *p == 4);",
        "int f(void) { struct s *p; struct s { char c; }; return sizeof *p; } struct s { long a; }; main: check(f() == 1 && sizeof(struct s) == 8);",
        "enum e { A = -1 }; main: { enum e { B }; enum e x = B; if (x - 1 < 0) abort(); } enum e y = 0; check(y - 1 < 0);",
        "main: enum { K = 2 }; { _Static_assert(sizeof(enum { K = 5 }), \"\"); check(K == 5); }",
        "enum { K = 2 }; main: struct s { int b : sizeof(enum { K = 5 }); }; check(K == 5);",
        "typedef char T; int f(long T) { return sizeof(T); } main: check(f(1) == 8);",
        "typedef int T, U; int f(int T,\n int U) { return (T) * (U) - 1; }\n int g(int U) { return (U) + 1; } main: check(f(2, 3) + g(4) == 10);",
        "typedef char T; main: int T = 4; { typedef long T; T x = sizeof(T); if (x != 8) abort(); } check((T) - 1 == 3);",
        "typedef short T; main: typeof(T) x = 70000; check(x == 4464);",
        "int x = 4; main: int x = 1; { extern int x; x++; } { extern int x; check(x == 5); }",
        "int next(void) { static struct s { int n; } a; struct s b = a; b.n++; a = b; return a.n; } main: next(); check(next() == 2);",
    ]);
    never(
        "true",
        &[
            "int n = 3; main: int k = 0; for (int i = 0; i < 1; i += sizeof(enum { n = 9 })) k = n; check(k == 3);",
            "typedef int T; void f(void (*)(int T)); int g(void (int T)); main: check(sizeof(T) != 4);",
            "typedef int T; int c; int b() { return ++c; } void f(enum { T = 1 } e) { T * b(); } main: f(1); check(c == 0);",
        ],
    );
}

#[test]
fn declarations_of_one_name_add_up() {
    decides(&[
        "int a[3]; int a[] = {1}; main: check(sizeof a == 12 && a[2] == 0);",
        "extern int a[]; int f(void) { return a[2]; } int a[] = {1, 2, 3}; main: check(f() == 3);",
        "int a[]; int a[4]; main: check(sizeof a == 16);",
        "int (*p)[3]; int (*p)[]; main: check(sizeof *p == 12);",
        "int x; int x = 5; int x; extern int x; main: check(x == 5);",
        "extern int b; int *p = &b; int b = 7; main: check(*p == 7);",
        "struct s v; struct s { int a, b; }; main: check(v.b == 0);",
        "long f(long); long f(); long f(long x) { return x; } main: check(f(-1) == -1);",
        "int *p = (int[]){1, 2}; const char *t = \"hi\"; int n = sizeof \"hi\"; main: check(p[1] + t[1] + n == 'i' + 5);",
        "int f(void) { return 1; } int (*unused)(void) = f; int g = 2; main: check(g == 2);",
        "struct v { int n; int d[]; }; main: struct v *v = malloc(sizeof *v + 8); v->d[1] = 5; check(v->d[1] == 5 && sizeof *v == 4);",
        "struct s { char c; struct { short h; long l; } in; }; main: check(offsetof(struct s, in.l) == 16 && _Alignof(struct s) == 8);",
    ]);
    never(
        "true",
        &[
            "struct b { int f : 2; }; extern struct b x; void *p = &x; struct b x; main: int y; check(p == &y);",
            "int x = 1; extern int y __asm__(\"x\"); main: y = 2; check(x == 1);",
            "int g(void) { return 2; } int abs(int) __asm__(\"g\"); main: check(abs(-1) == 1);",
            "struct v { int n; int d[1]; }; main: struct v *v = calloc(1, 40); for (int i = 0; i < 3; i++) v->d[i] = i; check(v->d[0] == 2);",
            "int g; void f(int a[g++], int b) { check(b == 1); } main: int a[2]; g = 0; f(a, g);",
        ],
    );
}

#[test]
fn initializers_follow_c() {
    decides(&[
        "char s[8] = {\"ab\"}, t[2] = \"ab\"; check(s[1] + s[7] + t[1] == 2 * 'b' && sizeof t == 2);",
        "char g[][3] = {\"ab\", {\"c\"}, 'd', 'e'}; check(sizeof g == 9 && g[1][0] == 'c' && g[2][1] == 'e');",
        "struct s { char n[3]; int k; }; main: struct s a[] = {\"ab\", 1, \"cd\", 2}; check(a[1].n[1] == 'd' && a[1].k == 2);",
        "const char *t[] = {\"a\", \"bc\"}; check(sizeof t == 16 && t[1][1] == 'c');",
        "struct p { int x, y; }; struct l { struct p a, b; }; main: struct l l = {.a.y = 1, 2, 3}; check(l.a.x == 0 && l.b.x == 2 && l.b.y == 3);",
        "struct p { int x, y; }; main: struct p a[] = {[2].y = 1, [0] = 4, 5, 6}; check(sizeof a == 24 && a[0].y == 5 && a[1].x == 6 && a[2].y == 1);",
        "struct p { int x, y; }; main: struct p a[1] = {[0].x = 5, [0] = {.y = 1}}; check(a[0].x == 0);",
        "struct p { int x, y; }; main: struct p a[1] = {{1, 2}, [0].x = 5}; check(a[0].x + a[0].y == 7);",
        "int a[] = {1, 2, 3, [0] = 9, 8}; check(sizeof a == 12 && a[0] + a[1] + a[2] == 20);",
        "int m[2][2] = {[1][0] = 3, 4, [0] = {1}}; check(m[1][1] == 4 && m[0][1] == 0);",
        "struct p { int x, y; }; struct w { struct p p; int z; }; main: struct p p = {1, 2}; struct w w[2] = {p, 3, p}; check(w[0].z == 3 && w[1].p.y == 2);",
        "struct p { int x, y; }; struct p f(int k) { return (struct p){k, -k}; } main: struct p a[] = {f(1), f(2)}; check(a[1].y == -2);",
        "union u { char c; int i; }; struct s { union u u; int k; }; main: struct s a = {1, 2}, b = {.u.i = 300, 4}; check(a.k + b.u.i + b.k == 306);",
        "int x = {{3}}; _Bool b[] = {256, 0.5}; char c[] = {300}; check(x + b[0] + b[1] + c[0] == 49);",
        "struct n { struct n *next; int v; }; main: struct n n = {&n, 4}; check(n.next->next->v == 4);",
        "int a[3] = {}; struct s { int k; } z = {}; check(a[2] + z.k == 0);",
    ]);
    never(
        "true",
        &[
            "int a[2] = {a[1], 5}; check(a[0] == 0);",
            "int a[2] = {1, a[0]}; check(a[1] != 1);",
            "int k = 0; int a[1] = {k++, [0] = 5}; check(k == 1);",
            "struct p { int x, y; }; main: struct p p = {1, 2}, a[1] = {p, [0].x = 5}; check(a[0].y == 2);",
            "union u { struct { int a, b; } s; int i[2]; }; main: union u u = {.s.b = 1, .i[0] = 2}; check(u.i[1] == 1);",
            "union u { int a; int b[2]; }; main: union u u = {1}; check(u.b[1] == 0);",
            "struct s { char c; int i; }; main: struct s s = {1, 2}; check(((char *)&s)[1] == 0);",
            "struct s { char c; int i; }; main: struct s a, b; memset(&a, 1, 8); memset(&b, 0, 8); b = a; check(((char *)&b)[1] == 0);",
            "struct v { int n; char d[]; } v = {1, \"abc\"}; main: check(v.d[1] == 0);",
            "int a[4] = {[0 ... 3] = 1}; check(a[2] == 0);",
        ],
    );
}

#[test]
fn objects_live_as_long_as_their_blocks() {
    decides(&[
        "int *p = 0, n = 0; again:; int a[] = {n, 0}; if (!p) p = a; a[1] += 5; if (++n < 3) goto again; check(p[0] == 2 && p[1] == 5);",
        "int n = 0; again:; int x = n ? x + 1 : 10; if (++n < 3) goto again; check(x == 12);",
        "goto in; { int a[2]; in: a[1] = 4; check(a[1] == 4); }",
        "int r = 0; switch (2) { int a[2]; case 1: break; { int b[1]; case 2: a[0] = b[0] = 3; r = a[0]; } } check(r == 3);",
        "int *p = 0, n = 0; back: if (n++) goto end; int x = 7; p = &x; goto back; end: check(*p == 7);",
        "int *p = 0, *q = 0, n = 0; while (q = p, p = (int[]){n}, ++n < 3) if (n == 2) check(p == q && *q == 1);",
        "int s = 0; for (int i = 0; i < 3; i++) { const int c[1] = {i}; if (i) goto add; s = 10; add: s += c[0]; } check(s == 13);",
        "int n = 1, s = 0; again:; int v[n]; s += sizeof v; if (++n < 4) goto again; check(s == 24);",
        "int n = 7, s = 0; switch (n % 4) { do { case 0: s++; case 3: s++; case 2: s++; case 1: s++; } while ((n -= 4) > 0); } check(s == 7);",
    ]);
    never(
        "false",
        &[
            "int *p; { int x = 1; p = &x; goto out; } out: check(*p != 1);",
            "int *p = 0; for (;;) { if (p) break; again: if (p) break; int x = 1; p = &x; goto again; } check(*p != 1);",
            "int *p; while (p = &(int){1}, 0) {} check(*p != 1);",
            "int *p; switch (1) default: p = &(int){1}; check(*p != 1);",
            "int n = 1, *p = 0; again: if (p) check(*p != 1); int v[n]; v[0] = 1; p = v; if (n++ < 2) goto again;",
            "struct s { int a[2]; }; struct s f(void) { return (struct s){1, 2}; } main: int *p = f().a; check(*p != 1);",
            "int *f(int x) { return &x; } main: check(*f(1) != 1);",
        ],
    );
    never(
        "true",
        &[
            "for (int i = 0; i < 2; i++) { if (i) goto use; int x = 5; use: check(x == 5); }",
            "for (int i = 0; i < 2; i++) { if (i) goto use; int a[1] = {5}; use: check(a[0] == 5); }",
            "int n = 0; again:; int x; if (n++) check(x == 5); x = 5; if (n < 2) goto again;",
            "int n = 0; { int x = 5; in: check(x == 5); } if (n++ == 0) goto in;",
        ],
    );
}

#[test]
fn a_run_with_undefined_behaviour_is_no_counterexample() {
    never(
        "false",
        &[
            "struct s { int a[2], b; } s = {1, 2, 3}; int *p = s.a; check(p[2] != 3);",
            "struct s { int a, b; } s = {1, 2}; check((&s.a)[1] != 2);",
            "int g[2][2] = {1, 2, 3, 4}, *p = &g[0][1]; check(p[1] != 3);",
            "int n = 2, g[n][n]; g[1][0] = 3; check(g[0][2] != 3);",
            "struct s { int a[1], b; } s = {1, 2}; check(s.a[1] != 2);",
            "const int c = 1; *(int *)&c = 2; check(0);",
            "typedef const int C; main: static C c[2]; *(int *)c = 2; check(0);",
            "struct s { int a; const int c; } s = {1, 2}; *(int *)&s.c = 3; check(0);",
            "void f(const int c) { *(int *)&c = 1; } main: f(0); check(0);",
            "int *p = (int *)&(const int){1}; *p = 2; check(0);",
            "const char t[] = \"ab\"; memset((char *)t, 0, 1); check(0);",
            "int *p = (int *)\"abc\"; check(*p == 0);",
            "float f = 0; check(*(int *)&f != 0);",
            "int x = 1; check(*(short *)&x != 1);",
            "float *f = malloc(4); *f = 0; check(*(int *)f != 0);",
            "char *c = calloc(16, 1); check(*(long *)(c + 4) != 0);",
            "struct a { int x; } a = {1}; struct b { int x; }; check(((struct b *)&a)->x != 1);",
            "_Bool b; memset(&b, 2, 1); check(b == 0);",
            "int x = 0, *restrict p = &x; *p = 1; x = 2; check(*p != 2);",
            "void f(int a[restrict], int b[restrict]) { *a = 1; *b = 2; } main: int x; f(&x, &x); check(0);",
            "void f(int a[static 4]) {} main: int a[1]; f(a); check(0);",
            "__attribute__((nonnull)) void f(int *p) {} main: f(0); check(0);",
            "_Noreturn void f(void) {} main: f(); check(0);",
            "int x, *p = &x, *q = &x; *p = *q = 1; check(0);",
            "struct s { int n; } s = {1}; s.n = s.n++; check(0);",
            "int a[2] = {0, 0}; a[a[0]++] = 1; check(0);",
            "int a[2] = {0, 0}; int x = a[a[0]++]; check(0);",
            "int x = 1, *p = &x; x += (*p)++; check(0);",
            "struct s { int a; } *p = 0; *p; check(0);",
            "int z = 0; __builtin_expect(1, 1 / z); check(0);",
            "int z = 0; z ? (void)0 : (void)(1 / z); check(0);",
            "char t[2] = \"ab\"; puts(t); check(0);",
            "char *t = 0; printf(\"%s\", t); check(0);",
            "printf(\"%d %d\", 1); check(0);",
            "printf(\"%d\", 1.5); check(0);",
            "printf(\"%s\", 1); check(0);",
            "char t[2] = \"ab\"; strcmp(t, \"x\"); check(0);",
            "char t[2] = \"ab\"; strlen(t); check(0);",
            "char t[2]; strcpy(t, \"ab\"); check(0);",
            "char t[8] = \"ab\"; strcpy(t + 1, t); check(0);",
            "char t[8] = \"ab\"; strcat(t, t); check(0);",
            "int a[3] = {0}; memcpy(a + 1, a, 8); check(0);",
            "int a[3]; memset(a, 0, 13); check(0);",
            "memcmp(\"a\", \"b\", 9); check(0);",
            "isalpha(300); check(0);",
            "int *p = malloc(8); free(p); p + 1; check(0);",
            "int n = 0; int v[n]; check(0);",
            "int f(); main: f(1, 2); check(0); return 0; } int f(int a) { return a; } int g(void) {",
        ],
    );
}

#[test]
fn what_c_leaves_open_decides_nothing() {
    let open = [
        "check(\"ab\" == \"ab\");",
        "check(\"ab\" + 1 != \"b\");",
        "check(&(const int){1} != &(const int){1});",
        "check(strcmp(\"a\", \"c\") == -1);",
        "check(isdigit('1') == 1);",
        "int a[2] = {0}, *p = a; check((*p = 1) + a[0] == 1);",
        "int set(int *p) { return *p = 1; } main: struct { int *p; } s; int x = 0; s.p = &x; check(set(s.p) + x == 1);",
        "int f(int *p) { free(p); return 0; } main: int *p = calloc(1, 4); check(*p + f(p) == 0);",
        "char t[4] = \"a\"; check(strlen(t) + strlen(strcat(t, \"b\")) == 3);",
        "int f(char *t, int n) { if (n) return f(t, n - 1) + *t; memset(t, 1, 1); return 0; } main: char c = 0; check(f(&c, 1) == 1);",
        "int g; void f(void) { g++ + ({ return; 0; }); } main: f(); check(g == 1);",
        "int n = 1; sizeof(int (*)[n++]); check(n == 2);",
        "int g; __attribute__((const)) int f(void) { return ++g; } main: f(); check(g == 1);",
    ];
    never("true", &open);
    never("false", &open);
    never(
        "false",
        &[
            "int a = getchar(), b = getchar(); check(a != EOF || b == EOF);",
            "int x, a = scanf(\"%d\", &x), b = scanf(\"%d\", &x); check(a != 0 || b != 1);",
            "int x; if (scanf(\"%d\", &x) == 1) check(getchar() != '5');",
            "srand(1); int a = rand(); srand(1); check(a == rand());",
        ],
    );
    never(
        "true",
        &[
            "check(malloc(-1) != 0);",
            "check(calloc(1ul << 40, 1ul << 40) != 0);",
            "long __VERIFIER_nondet_int(void); main: check(any() < 1l << 40);",
            "_Atomic int x = 2147483647; x++; check(x > 0);",
        ],
    );
    let arguments = "int main(int n, char **v) { char c = 0, *p = n ? (char *)v : &c; *p = 1; \
        __VERIFIER_assert(c == 1); }";
    assert_ne!(answer(arguments), "true");
}

#[test]
fn operands_that_touch_different_bytes_may_run_in_any_order() {
    decides(&[
        "struct q { int n, a[4]; }; void put(struct q *q, int *v) { q->a[q->n++] = *v; } main: struct q q = {0}; int v = 7; put(&q, &v); check(q.a[0] + q.n == 8);",
        "int sum(int n) { int a[2] = {n, 1}; return a[0] + a[1]; } main: int v[2] = {1, 2}; check(sum(v[0]) + sum(v[1]) == 5);",
        "int g; int f(void) { return g = 4; } main: g = f() + 1; check(g == 5);",
        "int x = 0; x = (x++, x + 5); check(x == 6);",
        "int a[2], b[2]; a[0] = b[0] = 3; check(a[0] == 3);",
        "struct p { int x; } a = {1}, b = {2}; int k = 0; struct p c = k++ ? a : b; check(c.x == 2);",
        "int x = 0, *p = &x; void *v = p; check(sizeof *(x ? p : NULL) == 4 && sizeof *(x ? v : p) == 1);",
    ]);
}

#[test]
fn memory_is_made_of_bytes() {
    decides(&[
        "int a[40]; memset(a, -1, sizeof a); check(a[39] == -1);",
        "int a[4] = {1, 2, 3, 4}; memset(a + 1, 1, 6); check(a[0] == 1 && a[1] == 0x01010101 && a[2] == 0x101 && a[3] == 4);",
        "struct s { char c; double d; int *p; } s; memset(&s, 0, sizeof s); check(s.d == 0 && !s.p && !s.c);",
        "int a[4] = {1, 2, 3, 4}; memmove(a + 1, a, 12); check(a[1] == 1 && a[3] == 3);",
        "void swap(void *a, void *b, size_t n) { char t[16]; memcpy(t, a, n); memcpy(a, b, n); memcpy(b, t, n); } main: int x = 1, *p = &x, *q = 0; swap(&p, &q, 8); check(!p && *q == 1);",
        "int *z = calloc(4, 4), a[6] = {1, 2, 3, 4, 5, 6}, b[6]; memcpy(a + 1, z, 16); memcpy(b + 1, a, 20); check(b[1] == 1 && b[5] == 0 && a[5] == 6);",
        "float f = 1; unsigned u; memcpy(&u, &f, 4); check(u == 0x3f800000);",
        "union u { int i; unsigned char c[4]; } u = {0x01020304}, v; u.c[3] = 0; v = u; check(v.i == 0x020304 && v.c[0] == 4);",
        "union u { long l; int i; } u; u.l = -1; u.i = 5; check(u.i == 5);",
        "int x = -1; check(*(unsigned *)&x == 4294967295u);",
        "struct big { int a[1000]; } a = {{[999] = 4}}, b = a; check(b.a[999] + b.a[0] == 4);",
        "int a[] = {1, 2}, b[] = {1, 3}; check(memcmp(a, b, 4) == 0 && memcmp(a, b, 8) < 0);",
    ]);
    expect(
        "true",
        &[
            "int a[1000], n = any(), k = any(); given(k >= 0 && k < 1000); memset(a, 0, sizeof a); while (n > 0) n--; check(a[k] == 0);",
            "struct s { int k, a[50]; } s; int n = any(), b[50]; s.k = 0; while (s.k < n) { memcpy(s.a, b, sizeof b); s.k++; } check(s.k >= n);",
        ],
    );
    never(
        "true",
        &[
            "int a[1000] = {0}, k = __VERIFIER_nondet_int(); if (k < 0 || k > 999) return 0; memset(a + k, 1, 4); check(a[500] == 0);",
            "int a[1000] = {1}, k = __VERIFIER_nondet_int(); if (k < 0 || k > 999) return 0; a[k] = 1; memset(a, 0, 3996); check(a[k] == 0);",
            "int x = 0, y = __VERIFIER_nondet_int(); memcpy(&x, &y, 4); check(x != 123456);",
            "int x = 1, y = 0, *p = &x, *q = &y; memcpy(&p, &q, 8); *p = 5; check(y == 0);",
        ],
    );
}

#[test]
fn strings_and_characters_follow_the_library() {
    decides(&[
        "char t[16]; strcpy(t, \"ab\"); strcat(t, \"cd\"); strncat(t, \"efg\", 2); check(strcmp(t, \"abcdef\") == 0 && strlen(t) == 6);",
        "char t[5] = \"wxyz\"; strncpy(t, \"a\", 3); check(t[2] == 0 && t[3] == 'z');",
        "char t[2] = \"ab\"; check(strnlen(t, 2) == 2 && !strncmp(t, \"abc\", 2));",
        "check(strcmp(\"a\", \"b\") < 0 && strcmp(\"\\xff\", \"a\") > 0 && strcmp(\"ab\", \"a\") >= 0);",
        "const char *t = \"abcab\"; check(strchr(t, 'b') == t + 1 && strrchr(t, 'b') == t + 4 && !strchr(t, 'z') && strchr(t, 0) == t + 5);",
        "const char *t = \"aab\"; check(strstr(t, \"ab\") == t + 1 && strstr(t, \"\") == t && !strstr(t, \"ba\") && memchr(t, 'b', 3) == t + 2);",
        "const char *t = \"12a;\"; check(strspn(t, \"21\") == 2 && strcspn(t, \";\") == 3 && strpbrk(t, \"xa\") == t + 2);",
        "char *t = strdup(\"hi\"); t[0] = toupper(t[0]); printf(\"%s %zu%% %*d\\n\", t, strlen(t), 3, 4); check(t[0] == 'H' && tolower('Q') == 'q');",
        "int n[12] = {0}; for (int c = -1; c < 256; c++) { n[0] += !!isalnum(c); n[1] += !!isalpha(c); n[2] += !!isblank(c); n[3] += !!iscntrl(c); n[4] += !!isdigit(c); n[5] += !!isgraph(c); n[6] += !!islower(c); n[7] += !!isprint(c); n[8] += !!ispunct(c); n[9] += !!isspace(c); n[10] += !!isupper(c); n[11] += isxdigit(c) != 0; } \
         check(!memcmp(n, (int[]){62, 52, 2, 33, 10, 94, 26, 95, 32, 6, 26, 22}, sizeof n));",
        "size_t strlen(const char *t) { return 9; } main: char t[4]; strcpy(t, \"ab\"); check(t[2] == 0);",
        "check(DBL_MAX > FLT_MAX && DBL_MAX * 2 > DBL_MAX && 1 + DBL_EPSILON > 1 && 1 + DBL_EPSILON / 2 == 1 && DBL_MIN / (1l << 52) == DBL_TRUE_MIN && DBL_TRUE_MIN / 2 == 0);",
    ]);
    expect(
        "true",
        &[
            "int c, n = 0, digits = 0; while ((c = getchar()) != -1) { n++; if (isdigit(c)) digits += c - '0'; } check(digits <= 9 * n);",
            "char t[2] = {any(), 0}; int r = strcmp(t, \"m\"); check((r == 0) == (t[0] == 'm'));",
        ],
    );
    expect("false", &["int c, n = 0; while ((c = getchar()) != -1) n += c == 'q'; check(n < 2);"]);
}

#[test]
fn an_attribute_or_a_pragma_is_known_or_refused() {
    decides(&[
        "#pragma GCC diagnostic ignored \"-Wall\"\n__attribute__((noinline, unused)) static int f(void) { return 1; } main: check(f() == 1);",
        "typedef int word __attribute__((mode(DI))); struct p { char c; int i; } __attribute__((packed)); main: check(sizeof(int) == 4);",
    ]);
    expect("unknown: `#pragma STDC FP_CONTRACT` at line 2", &["\n#pragma STDC FP_CONTRACT ON\n"]);
    expect(
        "unknown: `#pragma GCC optimize` at line 1",
        &["_Pragma(\"GCC optimize \\\"wrapv\\\"\")"],
    );
    expect(
        "unknown: an attribute, `optimize`, at line 2",
        &[
            "\n__attribute__((optimize(\"wrapv\"))) int f(int x) { return x + 1 > x; } main: check(f(any()));",
        ],
    );
    never(
        "true",
        &[
            "struct s { char c; int *__attribute__((aligned(32))) p; }; main: check(sizeof(struct s) == 16);",
            "struct s { char c; _Alignas(32) int *p; }; main: check(sizeof(struct s) == 16);",
            "struct __attribute__((packed)) s { char c; int i; }; main: check(sizeof(struct s) == 8);",
            "enum __attribute__((packed)) e { A }; main: check(sizeof(enum e) == 4);",
            "typedef int v __attribute__((vector_size(16))); main: check(sizeof(v) == 4);",
        ],
    );
}
