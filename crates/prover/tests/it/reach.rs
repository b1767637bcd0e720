use crate::expect;

/// Each program is true as written, and false once `OFF` is 1 instead of 0.
#[track_caller]
fn decides(programs: &[&str]) {
    for (verdict, off) in [("true", "0"), ("false", "1")] {
        let programs: Vec<String> = programs.iter().map(|text| text.replace("OFF", off)).collect();
        expect(verdict, &programs.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

#[test]
fn polynomials() {
    decides(&[
        "long n = any(), i = 0, s = 0; while (i < n) { i++; s += i * (i + 1) * (i + 2) * (i + 3) * (i + 4); } check(6 * s == i * (i + 1) * (i + 2) * (i + 3) * (i + 4) * (i + 5) + OFF);",
        "int w = any(), h = any(), area = 0; given(w >= 0 && h >= 0); for (int i = 0; i < w; i++) for (int j = 0; j < h; j++) area++; check(area == w * h + OFF);",
        "unsigned k = any(), i = 0, s = 0; while (any()) { s += k * (2 * i + 1); i++; } check(s == k * i * i + OFF);",
        "long p = 1; int f = any(); given(f >= 1 - OFF); while (any()) { long old = p; p *= f; check(p >= old); }",
    ]);
}

#[test]
fn phases_and_parity() {
    decides(&[
        "int n = any(), up = 0; given(n > 0); for (int i = 0; i < 2 * n; i++) { if (i < n) up++; else up--; } check(up == OFF);",
        "int on = 0, i = 0; while (any()) { on = 1 - on; i++; } check(on == (i + OFF) % 2);",
        "int s = 0, i = 0; while (any()) { int v = any(); given(v >= 0 && v <= 70 + OFF); s += v; i++; } check(s <= 70 * i);",
        "int i = 0, s = 0; while (any()) { i++; if (i % 2 == 0) s += i; } check(s == (i / 2) * (i / 2 + 1) + OFF);",
    ]);
    expect(
        "true",
        &["long t = 0; while (t < 9000000000) t += t < 800000000 ? 1 : 2; check(t == 9000000000);"],
    );
}

#[test]
fn memory() {
    decides(&[
        "struct q { int items[8]; int n; }; void push(struct q *q, int v) { if (q->n < 8) q->items[q->n++] = v; } main: struct q q; q.n = 0; while (any()) push(&q, any()); check(q.n <= 8 - OFF);",
        "int n = any(); given(n > 0 && n < 5); int m[n][n]; for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) m[i][j] = i * j; check(m[n - 1][n - 1] == (n - 1) * (n - 1) + OFF);",
        "int n = any(); given(n > 1); int *a = malloc(sizeof(int) * n); a[0] = 7; for (int i = 1 - OFF; i < n; i++) a[i] = any(); check(a[0] == 7);",
        "int last(int n, int m[n][n]) { return m[n - 1][n - 1]; } main: int m[2][2] = {{1, 2}, {3, 4}}; check(last(2, m) == 4 + OFF);",
        "int bins[4] = {0}, n = 0; while (any()) { int k = any(); given(k >= 0 && k < 4); bins[k] += 1 + (OFF && k == 3); n++; } check(bins[0] + bins[1] + bins[2] + bins[3] == n);",
        "int t[3] = {5, 7, 9}, s = t[0]; while (any()) { int k = any(); given(k >= 0 && k < 3); t[k] += 2; s = t[2 - k] + (OFF && k == 0); } check(s % 2 == 1);",
        "void bump(int *p) { *p += 2; } main: int x = OFF; while (any()) bump(&x); check(x % 2 == 0);",
        "int n = any(); given(n > 0); int *a = malloc(sizeof(int) * n); long s = 0; for (int i = 0; i < n; i++) { int v = any(); given(v >= 0 - OFF); a[i] = v; } for (int i = 0; i < n; i++) s += a[i]; check(s >= 0);",
    ]);
}

#[test]
fn lists() {
    decides(&[
        "struct n { struct n *next; int v; }; main: struct n *h = 0; while (any()) { struct n *p = malloc(sizeof *p); p->v = h && h->next && h->next->next ? 3 + OFF : 3; p->next = h; h = p; } for (; h; h = h->next) check(h->v == 3);",
        "struct n { struct n *next, *prev; }; main: struct n *h = calloc(1, sizeof *h), *t = h; while (any()) { t->next = malloc(sizeof *t); t->next->prev = t; t = t->next; t->next = 0; } int far = 0; while (t->prev) { t = t->prev; if (far < 9) far++; } check(t == h && far <= 9 - OFF);",
    ]);
}

#[test]
fn data_that_does_not_matter_is_no_obstacle() {
    decides(&[
        "struct n { struct n *next; }; main: struct n *h = 0; double x = 1; int i = 0, j = OFF; while (any()) { struct n *p = malloc(sizeof *p); p->next = h; h = p; x *= 1.5; if (x > 9) x = 1; i++; j += 2; } check(j == 2 * i);",
    ]);
}

#[test]
fn recursion_and_bits() {
    decides(&[
        "int depth(int n) { return n <= 0 ? 0 : 1 + depth(n - 1); } main: int n = any(); given(n >= 0 && n < 60); check(depth(n) == n + OFF);",
        "int sum(int n) { return n <= 0 ? 1 - OFF : n + sum(n - 1); } main: check(sum(any()) >= 1);",
        "unsigned x = any(), m = any(), y = x; while (any()) y &= m; check(y + OFF <= x);",
    ]);
}
