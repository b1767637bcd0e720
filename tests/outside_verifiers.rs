//! UAutomizer and ESBMC through the binary. A scripted wrapper plays the failures that a real
//! verifier cannot be made to show.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Sandbox, assert_contains, finish, json_lines, optional, repository};

/// Random runs will not find the one input that fails, and a solver will.
const RARELY_FALSE: &str = "int main() {
    int x = __VERIFIER_nondet_int();
    if (x < 0 || x > 100000000) return 0;
    assert(7 * x + 3 != 86419749);
}
";

const ALWAYS_TRUE: &str = "print('Result:\\nTRUE')";

fn case(name: &str) -> Vec<u8> {
    std::fs::read(repository(&format!("tests/cases/{name}.c"))).unwrap()
}

/// The binary, with `wrapper` as its `Ultimate.py`.
fn scripted(sandbox: &Sandbox, wrapper: &str, arguments: &str) -> Command {
    sandbox.write("ultimate/Ultimate.py", wrapper);
    let mut command = sandbox.command(arguments);
    command.env("LOOPMINT_UAUTOMIZER", sandbox.path("ultimate"));
    command
}

fn prove(wrapper: &str, program: impl AsRef<[u8]>, arguments: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", program);
    let mut command = scripted(&sandbox, wrapper, &format!("prove a.c --json {arguments}"));
    json_lines(&finish(&mut command, 0).stdout).remove(0)
}

#[test]
fn the_interpreter_refutes_before_a_verifier_starts() {
    let line = prove(ALWAYS_TRUE, case("plain-assert.false"), "");
    assert!(line["verdict"] == "false" && line["verifier"] == "builtin", "{line}");
}

#[test]
fn a_true_that_a_replayed_run_contradicts_is_a_disagreement() {
    let line = prove(ALWAYS_TRUE, RARELY_FALSE, "--verifier uautomizer,builtin");
    assert_contains(line["reason"].as_str().unwrap(), "disagreement: uautomizer says true");
    assert_eq!(line["counterexample"]["inputs"][0]["value"], "12345678");
}

#[test]
fn a_true_with_a_missing_or_broken_witness_has_no_invariants() {
    for wrapper in [ALWAYS_TRUE, &format!("open('witness', 'w').write('<graphml')\n{ALWAYS_TRUE}")]
    {
        let line = prove(wrapper, case("do-while.true"), "");
        assert!(line["verdict"] == "true" && line["verifier"] == "uautomizer", "{line}");
        assert_eq!(line["invariants"], serde_json::json!([]));
    }
}

#[test]
fn a_list_goes_on_until_one_decides() {
    let (crash, program) = ("import os; os.kill(os.getpid(), 9)", case("do-while.true"));
    assert_contains(prove(crash, &program, "")["reason"].as_str().unwrap(), "crash: ");
    let line = prove(crash, &program, "--verifier uautomizer,builtin");
    assert!(line["verdict"] == "true" && line["verifier"] == "builtin", "{line}");
    assert_eq!(
        prove(ALWAYS_TRUE, &program, "--verifier builtin,uautomizer")["verifier"],
        "builtin"
    );
}

#[test]
fn a_verdict_from_a_verifier_that_overstays_is_a_timeout() {
    let wrapper = "import time; print('Result:\\nTRUE', flush=True); time.sleep(100)";
    assert_eq!(prove(wrapper, case("do-while.true"), "--timeout 1")["reason"], "timeout");
}

fn wait_for(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "still waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn killing_loopmint_leaves_no_process_and_no_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", case("do-while.true"));
    let wrapper = "import os, subprocess
child = subprocess.Popen(['sleep', '100'])
os.symlink(f'/proc/{child.pid}/cwd', os.path.dirname(__file__) + '/child')
child.wait()";
    let mut loopmint =
        scripted(&sandbox, wrapper, "prove a.c").stderr(Stdio::null()).spawn().unwrap();
    let child = sandbox.path("ultimate/child");
    wait_for("the grandchild", || child.exists());
    loopmint.kill().unwrap();
    loopmint.wait().unwrap();
    wait_for("its end", || !child.exists());
    wait_for("the clean-up", || sandbox.path("tmp").read_dir().unwrap().next().is_none());
}

#[test]
fn esbmc_checks_a_candidate_and_says_that_it_gives_no_invariants() {
    let Some(_) = optional("LOOPMINT_ESBMC") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", case("division-truncates.true"));
    let check = "check in/a.c --after-line 12 --invariant 'x < 0' --verifier esbmc --json";
    assert_eq!(json_lines(&sandbox.run(check).stdout)[0]["outcome"], "true");
    let run = sandbox.command("run --from in --out out --verifier esbmc").output().unwrap();
    assert_contains(&String::from_utf8_lossy(&run.stderr), "no invariants");
}

#[test]
fn uautomizers_invariant_before_a_guard_is_not_taken_for_one_after_it() {
    let Some(uautomizer) = optional("LOOPMINT_UAUTOMIZER") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", case("guard-has-side-effect.true"));
    let mut run = sandbox.command("run --from in --out out --verifier uautomizer --timeout 300");
    finish(run.env("LOOPMINT_UAUTOMIZER", uautomizer), 0);
    let rows =
        [sandbox.json_lines("out/train.jsonl"), sandbox.json_lines("out/valid.jsonl")].concat();
    let [row] = &rows[..] else { panic!("not one row: {rows:?}") };
    let answer = row["messages"][2]["content"].as_str().unwrap();
    // In the body, `ticks` is one ahead of `work`.
    assert!(answer.contains("ticks") && answer.contains("work"), "{answer}");
    assert!(
        !["(ticks == work)", "(work == ticks)"].iter().any(|claim| answer.contains(claim)),
        "{answer}"
    );
    let claim = answer.split_once("assume").unwrap().1.trim_end_matches(';');
    let check = format!("check in/a.c --after-line 14 --invariant '{claim}' --json");
    assert_eq!(json_lines(&sandbox.run(&check).stdout)[0]["outcome"], "true");
}
