//! Runs that are killed, starved of disk, repeated with other settings, or refreshed.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::corpora::{DRAIN, adder, field};
use crate::support::{Sandbox, assert_contains, finish, json_lines, repository, send};

fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Whether a process is left that has the sandbox's temporary folder in its environment.
fn has_processes(sandbox: &Sandbox) -> bool {
    let mark = format!("TMPDIR={}\0", sandbox.path("tmp").display());
    let processes = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let mut environments = processes.flat_map(|entry| std::fs::read(entry.path().join("environ")));
    environments.any(|bytes| String::from_utf8_lossy(&bytes).contains(&mark))
}

/// Starts a run, and returns once it has finished a program.
fn start_working(sandbox: &Sandbox, arguments: &str) -> Child {
    let mut command = sandbox.command(&format!("{arguments} --verbose"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().ends_with(": done")));
    child
}

#[test]
fn twenty_kills_and_other_jobs_change_no_byte() {
    let sandbox = Sandbox::new();
    let arguments = format!("run --programs 6 {} --valid-fraction 0.3 --out", sandbox.easy_seeds());
    let start = Instant::now();
    sandbox.run(&format!("{arguments} calm --jobs 1"));
    let whole_run = start.elapsed();
    assert!(!sandbox.kept("calm").is_empty());

    for kill in 1..=20 {
        let mut command = sandbox.command(&format!("{arguments} rough --jobs 3"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        // Multiples of the golden ratio scatter the moments evenly.
        sleep(whole_run.mul_f64((f64::from(kill) * 0.618).fract() / 8.0));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    sandbox.run(&format!("{arguments} rough --jobs 3"));
    assert_eq!(sandbox.rows("rough"), sandbox.rows("calm"));
    assert_eq!(sandbox.metas("rough"), sandbox.metas("calm"));
    assert_eq!(names_in(&sandbox.path("rough")), names_in(&sandbox.path("calm")));

    let deadline = Instant::now() + Duration::from_secs(20);
    while has_processes(&sandbox) || !names_in(&sandbox.path("tmp")).is_empty() {
        assert!(Instant::now() < deadline, "left behind: {:?}", names_in(&sandbox.path("tmp")));
        sleep(Duration::from_millis(50));
    }
}

#[test]
fn a_second_writer_is_refused_and_an_interrupted_run_carries_on() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..12);
    let arguments = "run --out run --from in --timeout 20 --jobs 1";
    let mut first = start_working(&sandbox, arguments);
    send(&first, "STOP");
    let second = sandbox.command(arguments).output().unwrap();
    send(&first, "INT");
    send(&first, "CONT");
    assert_contains(&String::from_utf8_lossy(&second.stderr), "another loopmint is working in run");
    assert_eq!(first.wait().unwrap().code(), Some(1));
    assert!(!sandbox.path("run/train.jsonl").exists());

    let resumed = sandbox.run(&format!("{arguments} --verbose"));
    assert!(!resumed.stderr.contains("add02.c: done"), "{}", resumed.stderr);
    assert_eq!(sandbox.kept("run").len(), 10);
}

#[test]
fn a_full_disk_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..8);
    sandbox.run("run --out roomy --from in --timeout 20");
    // A limit on the size of files makes writes fail as on a full disk, each time a little later.
    for blocks in [8, 150, 400] {
        let limit = format!("trap '' XFSZ; ulimit -f {blocks}");
        let mut limited = sandbox.command_after(&limit, "run --out tight --from in --timeout 20");
        assert_contains(&finish(&mut limited, 1).stderr, "make room");
    }
    sandbox.run("run --out tight --from in --timeout 20");
    assert_eq!(sandbox.rows("tight"), sandbox.rows("roomy"));
}

#[test]
fn changed_settings_redo_only_their_stages_or_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", adder(2));
    let works = |flags: &str| {
        let printed = sandbox.run(&format!("run --out run --from in --verbose {flags}"));
        (printed.stderr.contains("a.c: done"), printed.stderr)
    };
    assert!(works("--timeout 20").0);
    assert!(!works("--format prompt-completion --min-grade sufficient").0);

    let filter = sandbox.stage("run", "filter");
    assert!(works("--measure-speedup").0);
    assert!(sandbox.metas("run")[0]["speedup"].is_f64());
    assert_eq!(sandbox.stage("run", "filter"), filter, "filter ran again");

    let (worked, log) = works("--measure-speedup=false --timeout 30");
    assert!(worked);
    assert_contains(&log, "timeout was 20.0, is now 30.0");
    assert!(!works("--timeout 20").0, "the first results are still there");

    assert_contains(&sandbox.fail("curate --out run --timeout 9", 1), "timeout was 20.0, is now 9");
    assert_contains(&sandbox.fail("run --out run --shard 0/2", 1), "shard was 0/1, is now 0/2");
}

#[test]
fn a_refresh_favours_new_seeds_and_keeps_earlier_rows_on_their_side() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("run --out run --programs 3 --valid-fraction 0.5 {}", sandbox.easy_seeds()));
    let before = sandbox.rows("run");
    assert_ne!(before, ["", ""]);
    sandbox.run("run --out run --programs 4");
    sandbox.write("fresh/new.c", DRAIN.replace("empty + 1;", "empty + 2; empty--;"));
    sandbox.write("fresh/straight.c", "int main() {}");
    for _ in 0..2 {
        sandbox.run("run --out run --programs 7 --seeds fresh");
    }
    for (side, earlier) in sandbox.rows("run").iter().zip(before) {
        assert!(side.starts_with(&earlier));
    }
    assert_eq!(sandbox.stage("run", "synth")["in"], 7);
    assert_eq!(sandbox.rejects("run")[0], "straight.c: seeds no-loop");
    let rounds = sandbox.json("run/manifest.json")["rounds"].as_array().unwrap().clone();
    assert_eq!((rounds.len(), &rounds[2]["new_seeds"]), (3, &json!(1)));
    let mut latest = sandbox.metas("run");
    latest.retain(|meta| meta["round"] == 3);
    assert_eq!(rounds[2]["rows"], latest.len());
    assert!(!latest.is_empty());
    assert!(latest.iter().all(|meta| meta["seeds"].as_array().unwrap().contains(&json!("new.c"))));
}

#[test]
fn new_seeds_add_programs_though_the_count_is_reached() {
    let sandbox = Sandbox::new();
    sandbox.write("fresh/new.c", DRAIN);
    for flags in ["", "", "--seeds fresh", "--seeds fresh", ""] {
        sandbox.run(&format!("synth --out run --programs 2 {flags}"));
    }
    sandbox.run("emit --out run");
    assert_eq!(sandbox.stage("run", "synth")["in"], 4);
    assert_eq!(sandbox.json("run/manifest.json")["complete"], false);
}

#[test]
fn a_folder_of_version_1_opens_and_a_newer_one_is_refused() {
    let sandbox = Sandbox::new();
    let fixture = repository("tests/fixtures/run-v1");
    let mut database = std::fs::read(fixture.join("run.db")).unwrap();
    sandbox.write("old/run.db", &database);
    sandbox.run("emit --out old");
    assert_eq!(sandbox.json("old/manifest.json")["complete"], true);
    let metas = sandbox.json_lines("old/train.meta.jsonl");
    let wanted = std::fs::read_to_string(fixture.join("train.meta.jsonl")).unwrap();
    for name in ["program_id", "family", "predicate", "grade", "generator"] {
        assert_eq!(field(&metas, name), field(&json_lines(&wanted), name));
    }

    // SQLite keeps the application's version number at this place in its header.
    database[60..64].copy_from_slice(&999_u32.to_be_bytes());
    sandbox.write("new/run.db", &database);
    assert_contains(&sandbox.fail("run --out new", 1), "format version 999");
    assert_eq!(std::fs::read(sandbox.path("new/run.db")).unwrap(), database);
}
