//! Programs that kill the process, and the innocent ones beside them.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains, finish, send};

/// The binary with a C compiler that does `deed` when a program has the word `deadly` in it.
fn with_compiler(sandbox: &Sandbox, deed: &str, arguments: &str) -> Command {
    let path = std::env::var("PATH").unwrap();
    let real = format!("PATH='{path}'; text=$(cat)");
    let test = format!("case $text in *deadly*) {deed};; esac");
    sandbox.script("bin/cc", &format!("{real}\n{test}\nprintf '%s\\n' \"$text\" | cc \"$@\""));
    let mut command = sandbox.command_after("ulimit -c 0", arguments);
    command.env("PATH", format!("{}:{path}", sandbox.path("bin").display()));
    command
}

fn killing(sandbox: &Sandbox, signal: &str, arguments: &str) -> Command {
    // A signal takes a moment to arrive, in which the compiler must not seem to have finished.
    with_compiler(sandbox, &format!("kill -{signal} $PPID; sleep 5"), arguments)
}

/// The directive makes every stage that expands it call the compiler.
fn deadly(step: u32) -> String {
    format!("#define deadly\n{}", adder(step))
}

/// Runs the command, which dies, and repeats it, which succeeds. Gives the log of the second.
#[track_caller]
fn die_and_repeat(mut command: Command) -> String {
    let first = command.output().unwrap();
    assert!(first.status.signal().is_some(), "{}", String::from_utf8_lossy(&first.stderr));
    finish(&mut command, 0).stderr
}

#[test]
fn one_repeat_sets_every_deadly_program_aside_and_loses_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..7);
    sandbox.run("run --from in --timeout 20 --out calm");
    sandbox.write("in/add03b.c", deadly(20));
    sandbox.write("in/last.c", deadly(21));
    for (jobs, signal) in [(1, "ABRT"), (4, "KILL")] {
        let (out, arguments) = (signal, format!("run --from in --timeout 20 --jobs {jobs}"));
        let arguments = format!("{arguments} --out {out}");
        let log = die_and_repeat(killing(&sandbox, signal, &arguments));
        assert_contains(&log, &format!("last.c is set aside: it kills Loopmint by SIG{signal}"));
        let rejects = ["add03b.c: filter kills-loopmint", "last.c: filter kills-loopmint"];
        assert_eq!(sandbox.rejects(out), rejects);
        assert_eq!(sandbox.rows(out), sandbox.rows("calm"));
        assert_eq!(sandbox.json(&format!("{out}/manifest.json"))["complete"], true);

        let again = finish(&mut killing(&sandbox, signal, &arguments), 0).stderr;
        assert!(!again.contains("Died"), "{again}");
    }
    sandbox.run("run --from in --out KILL");
    assert_eq!(sandbox.kept("KILL").len(), 5);
    sandbox.run("run --from in --out KILL --retry-set-aside");
    assert_eq!(sandbox.kept("KILL").len(), 7);
}

#[test]
fn a_single_stage_carries_on_too() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", adder(2));
    sandbox.write("in/b.c", deadly(3));
    for stage in ["synth --from in", "split", "filter --timeout 20", "extract"] {
        sandbox.run(&format!("{stage} --out run"));
    }
    die_and_repeat(killing(&sandbox, "ABRT", "curate --out run"));
    sandbox.run("emit --out run");
    assert_eq!(sandbox.rejects("run"), ["b.c: curate kills-loopmint"]);
    assert_eq!(sandbox.kept("run"), ["a.c"]);
}

#[test]
fn a_program_that_exhausts_memory_is_set_aside_in_import_split_and_merge() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", adder(2));
    // Its name makes import read it, to find its siblings.
    let statements = "sum=(sum);".repeat(80_000);
    sandbox.write("in/huge_1.c", adder(3).replace("i++;", &statements));
    // Each worker's stack counts against the limit, and `split` has one for each core.
    let limited = |workers: usize, arguments: &str| {
        let limit = format!("ulimit -c 0; ulimit -d {}", (workers * 64 + 40) << 10);
        sandbox.command_after(&limit, arguments)
    };
    let log = die_and_repeat(limited(1, "synth --from in --jobs 1 --out run"));
    assert_contains(&log, "huge_1.c is set aside");
    let cores = loopmint_process::cores();
    assert_contains(&die_and_repeat(limited(cores, "split --out run")), "huge_1.c is set aside");
    sandbox.run("run --out run --timeout 20");
    finish(&mut limited(cores, "merge --out whole run"), 0);
    for folder in ["run", "whole"] {
        assert_eq!(sandbox.rejects(folder), ["huge_1.c: split kills-loopmint"]);
        assert_eq!(sandbox.kept(folder), ["a.c"]);
    }
}

#[test]
fn an_evaluation_skips_a_deadly_program() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..5);
    sandbox.write("in/add03b.c", deadly(9));
    sandbox.write("answers.jsonl", r#"{"program": "add02.c", "response": "none"}"#);
    let arguments = "eval in --responses answers.jsonl --timeout 20 --jobs 3 --out run";
    die_and_repeat(killing(&sandbox, "ABRT", arguments));
    let summary = sandbox.json("run/summary.json");
    assert_eq!(summary["instances"], 3);
    assert_contains(summary["skipped"]["add03b.c"].as_str().unwrap(), "SIGABRT");

    die_and_repeat(killing(&sandbox, "ABRT", "eval in --write-prompts --out prompts"));
    assert_eq!(sandbox.json_lines("prompts/prompts.jsonl").len(), 3);
}

#[test]
fn stopping_the_command_on_one_program_again_and_again_does_not_set_it_aside() {
    let sandbox = Sandbox::new();
    sandbox.write("in/slow.c", deadly(2));
    let (arguments, mark) = ("run --from in --timeout 20 --out run", sandbox.path("reached"));
    let stall = format!("touch '{}'; sleep 2", mark.display());
    for signal in ["KILL", "KILL", "KILL", "KILL", "INT", "KILL", "TERM"] {
        let mut command = with_compiler(&sandbox, &stall, arguments);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(120);
        while std::fs::remove_file(&mark).is_err() {
            assert!(child.try_wait().unwrap().is_none() && Instant::now() < deadline);
            std::thread::sleep(Duration::from_millis(10));
        }
        send(&child, signal);
        assert_eq!(child.wait().unwrap().code(), (signal != "KILL").then_some(1));
    }
    sandbox.run(arguments);
    assert_eq!(sandbox.kept("run"), ["slow.c"]);
}
