use loopmint_prover::{Answer, Proof, Task, sample};

use crate::{PROVER, program, task};

fn proof(text: &str) -> Proof {
    match PROVER.prove(&Task { want_invariants: true, ..task(&program(text)) }) {
        Answer::True(proof) => proof,
        other => panic!("{other:?}"),
    }
}

#[test]
fn labels_say_what_the_proof_needs() {
    for (text, wanted) in [
        (
            "int n = any(), s = 0; given(n >= 0);\nfor (int i = 0; i < n; i++) {\ns += 3; } check(s == 3 * n);",
            "s == 3 * i",
        ),
        (
            "unsigned i = 0, s = 0;\nwhile (any()) {\ni++; s += 5; } check(s == 5 * i);",
            "s == 5 * i",
        ),
        ("int x = -4;\nwhile (any()) {\nx -= 6; } check(x != -9);", "(x - 2) % 6 == 0"),
        (
            "int bins[2] = {0}, n = 0;\nwhile (any()) {\nbins[any() > 0]++; n++; } check(bins[0] + bins[1] == n);",
            "n == bins[0] + bins[1]",
        ),
        (
            "struct p { int a, b; }; void run(struct p *p) {\nwhile (any()) {\np->a++; p->b++; } } main: struct p p = {0, 0}; run(&p); check(p.a == p.b);",
            "p->b == p->a",
        ),
    ] {
        let invariants = proof(text).invariants;
        assert_eq!(
            invariants.iter().map(|it| (it.line, it.predicate.as_str())).collect::<Vec<_>>(),
            [(2, wanted)]
        );
    }
}

#[test]
fn a_label_holds_in_every_call_of_its_function() {
    let text = "int count(int from, int n) { int i = from;\nwhile (i < n) {\ni++; } return i; } main: check(count(5, any()) >= 5); check(count(-5, any()) >= -5);";
    let asserted = proof(text).invariants;
    assert_eq!(asserted.len(), 1);
    assert!(matches!(PROVER.prove(&Task { asserted, ..task(&program(text)) }), Answer::True(_)));
}

#[test]
fn an_assertion_that_is_never_reached_is_vacuous() {
    assert!(proof("int x = 0; while (any()) x += 2; if (x % 2) check(x < 0);").vacuous);
    assert!(proof("int x = 0; while (any()) x += 2; if (x % 2) { if (x > 5) check(0); }").vacuous);
    for failure in ["check(0)", "assert(0 && \"odd\")", "assert(!\"odd\")", "fail()", "goto error"]
    {
        let text = format!(
            "void fail(void) {{ check(1 == 0); }} main: int x = 0; while (any()) x += 2; \
             if (x % 2) {failure}; if (0) {{ error: reach_error(); }}"
        );
        assert!(!proof(&text).vacuous, "{failure}");
    }
    assert!(proof("void unused(void) { check(0); } main: while (any()) {}").vacuous);
    assert!(!proof("int x = 0; while (any()) x += 2; if (x % 2) reach_error();").vacuous);
    assert!(!proof("int x = any(); if (x * 3 == 370370367) check(x > 0);").vacuous);
}

#[test]
fn sampling_reports_states_and_guesses() {
    let source = program(
        "int n = any(), s = 0; given(n >= 0 && n < 50);\nfor (int i = 0; i < n; i++) {\ns += 3; }\n",
    );
    let sampling = sample(&task(&source), &[3]).unwrap();
    let point = &sampling.points[0];
    assert_eq!(
        (&point.names[..], &point.guesses[0][..]),
        (&["n".to_string(), "s".into()][..], "s == 3 * n")
    );
    assert!(point.states.len() > 10 && point.states.iter().all(|state| state[1] == 3 * state[0]));
    assert!(sampling.completed_runs > 0 && sampling.undefined_runs == 0);
}
