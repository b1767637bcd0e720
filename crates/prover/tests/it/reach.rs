use std::time::Duration;

use loopmint_prover::{Answer, Task};

use crate::{PROVER, expect, program};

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

#[test]
fn long_loops() {
    decides(&[
        "int x = 0, y = 0, z = 0; while (x < 1000000000) { if (x % 3 == 0) y++; else if (x > 500000000) z++; x++; } check(y == 333333334 && z == 333333332 + OFF);",
        "int s = 0, m = 0, h = 0; for (long t = 0; t < 3000000000; t++) { if (++s == 60) { s = 0; if (++m == 60) { m = 0; h++; } } } check(h == 833333 + OFF && m == 20);",
        "long s = 0; for (int i = 0; i < 2000000; i++) for (int j = 0; j < i; j++) s += j; check(s == 1333331333334000000 + OFF);",
        "unsigned short laps = 0; unsigned clock = 7; do { clock += 3; laps++; } while (clock > 6); check(clock == OFF && laps == 21843);",
        "int n = any(), x = 0, y = n; given(n >= 0 && n < 1000000000); while (x < 2 * n) { if (x >= n) y++; x++; } check(y == 2 * n + (OFF && n == 987654321));",
        "struct { int a, b; } s = { 0, 0 }; int *p = &s.b; while (s.a < 100000000) { s.a++; *p += 2; } check(s.b == 200000000 + OFF);",
        "int step = any(), left = 720720000, trips = 0; given(step > 0 && step <= 16 + OFF); while (left > 0) { left -= step; trips++; } check(left == 0);",
    ]);
}

#[test]
fn bounds_by_products() {
    decides(&[
        "int x = any(), y = any(), z = 0, w = 0; given(x >= 0 && y >= 0); while (w < y) { if (any()) z += x; w++; } check(z <= x * y - OFF);",
        "int x = any(), y = any(), z = 0, w = 0; given(x >= 0 && y >= 0); while (w < y) { int d = any(); given(d >= x); z += d; w++; } check(z >= x * y + OFF);",
        "int n = any(), m = any(), c = 0; given(n >= 0 && m >= 0); for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) if (any()) c++; check(c <= n * m - OFF);",
        "int n = any(), c = 0; given(n >= 0); for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) if (any()) c++; check(2 * c <= n * (n - 1) - OFF);",
        "int n = any(), s = 0, i = 0; given(n >= 1); while (i < n) { i++; int d = any(); given(d >= 0 && d <= i); s += d; } check(s <= n * n - OFF);",
        "int b = any(), n = any(), p = 1, i = 0; given(b >= 2 && n >= 0); while (i < n) { p *= b; i++; } check(p >= n * (b - 1) + 1 + OFF);",
        "int x = any(), y = any(), z, w; given(x > 0 && y > 0); z = 1; w = 1; while (any()) { z *= x; w *= x + y; } check(w >= z + OFF);",
        "int x = any(), y = any(); given(x >= 2 && y >= x); while (any()) { x = x * x; y = y * y; } check(y >= x + OFF);",
        "int n = any(), lo = 0, hi; given(n >= 0); hi = n + 1; while (hi - lo > 1) { int m = (lo + hi) / 2; if (m * m <= n) lo = m; else hi = m; } check(lo * lo <= n - OFF && n < (lo + 1) * (lo + 1));",
        "int x = any(), y = any(), z = any(); given(x >= 0 && y >= 0 && z >= x * y); while (x > 0) { z -= y; x--; if (any()) z++; } check(z >= OFF);",
    ]);
}

#[test]
fn division_and_divisibility() {
    decides(&[
        "int x = any(), y = any(), z, w; given(x >= 0 && y > 0); z = 0; w = 0; while (w < x) { z++; if (z == y) z = 0; w++; } check(z == x % y + OFF);",
        "int x = any(), y = any(), r; given(x >= 0 && y > 0); r = x; while (r >= y) r -= y; check(r == x % y + OFF);",
        "int k = any(), n = any(), i = 0; given(k > 0 && n >= 0); while (i < n * k) { i += k; if (any() && i < n * k) i += k; } check(i == n * k + OFF);",
        "int a = any(), b = any(), k = any(); given(a > 0 && b > 0 && k > 0); int x = a * k, y = b * k; while (y != 0) { int t = x % y; x = y; y = t; } check(x % k == OFF);",
    ]);
}

#[test]
fn ranges_of_arrays() {
    decides(&[
        "int n = any(); given(n > 1 && n < 100000); long *a = malloc(8 * n); for (long i = 0; i < n; i++) a[i] = i * i; for (long i = 0; i < n; i++) check(a[i] == i * i + (OFF && i == 3));",
        "int n = any(); given(n > 1 && n < 100000); int *a = malloc(4 * n); for (int i = n - 1; i >= 0; i--) a[i] = 2 * i + 1; for (int i = 0; i < n; i++) check(a[i] > i + OFF);",
        "int n = any(); given(n > 1 && n < 100000); int *a = malloc(4 * n), *b = malloc(4 * n); for (int i = 0; i < n; i++) a[i] = any(); for (int i = 0; i < n; i++) b[i] = a[i] + OFF; for (int i = 0; i < n; i++) check(a[i] == b[i]);",
    ]);
}

#[test]
fn clauses_from_failed_goals() {
    decides(&[
        "int mode = any(), sent = 0, paid = 0, fee = mode > 3 ? 1 : 5, day = 0; while (any()) { sent++; paid += fee; if (mode <= 3 || (OFF && day == 20)) fee += day; day++; } check(mode <= 3 || paid == sent);",
    ]);
}

#[test]
fn powers_of_two() {
    decides(&[
        "unsigned size = 1, half = 0; while (any() && size < 100000000) size *= 2; unsigned all = size, parts = 1; while (size != 1) { size /= 2; parts *= 2; half = size; } check(parts == all + OFF);",
        "int length = any(), tile = any(), span = tile, tiles = 1, laid = 0; given(length >= 0 && tile > 0); int gap = length; while (span <= gap) { span += span; tiles += tiles; } while (tiles > 1) { span /= 2; tiles /= 2; if (span <= gap) { gap -= span; laid += tiles; } } check(laid * tile + gap == length && gap < tile - OFF);",
    ]);
}

#[test]
fn floats_within_a_range() {
    decides(&[
        "double v = __VERIFIER_nondet_double(); given(v >= 0 && v <= 40); int cuts = 0; while (v > 2.5) { v = v / 2 - 0.25; cuts++; } check(cuts <= 4 - OFF);",
        "float v = __VERIFIER_nondet_float(); given(v > 0 && v <= 3); check((int)(v * 2) <= 6 - OFF);",
    ]);
    // A float may be no number, and a zero may have a sign.
    expect(
        "unknown",
        &[
            "double v = __VERIFIER_nondet_double(); check(v < 1 || v >= 1);",
            "union { double d; long n; } u; u.d = __VERIFIER_nondet_double(); given(u.d == 0); check(u.n == 0);",
        ],
    );
}

#[test]
fn a_jump_passes_over_no_overflow() {
    expect("unknown", &["int x = 0; for (long i = 0; i < 3000000000; i++) x++; check(x < 5);"]);
    expect("false", &["int x = 0; for (long i = 0; i < 2147483647; i++) x++; check(x < 5);"]);
}

#[test]
fn more_time_decides_more() {
    let source = program(
        "unsigned x = 1; for (int i = 0; i < 150000; i++) x = x * 33 ^ x >> 3; check(x != 0);",
    );
    let task = Task::new(&source, Duration::from_secs(120));
    let short = Task { timeout: Duration::from_millis(300), ..task.clone() };
    assert!(matches!(PROVER.brief().prove(&short), Answer::Unknown(_)));
    assert!(matches!(PROVER.prove(&task), Answer::True(_)));
}
