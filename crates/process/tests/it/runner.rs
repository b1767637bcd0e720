//! Limits, and that nothing outlives a job.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use loopmint_process::{Cancel, Ending, Job, Scratch, Session, cancel_on_signals, run};

use crate::support::{PATIENCE, happens_within, is_running, shell};

/// Ignores SIGTERM, and has a child, an orphan and a child in a session of its own.
const STUBBORN: &str = "trap '' TERM INT HUP; echo $$; sleep 100 & echo $!; (sleep 100 & echo $!)
    setsid sleep 100 & echo $!; wait";

fn assert_gone(ids: &str, count: usize) {
    assert_eq!(ids.split_whitespace().count(), count, "{ids}");
    let gone = || !ids.split_whitespace().any(is_running);
    assert!(happens_within(Duration::from_secs(2), gone), "some of {ids} survive");
}

#[test]
fn reports_output_and_exit_code() {
    let job =
        Job { input: Some(b"in\n"), ..Job::new(shell("cat; echo err >&2; exit 3"), PATIENCE) };
    let finished = run(job, &Cancel::new()).unwrap();
    assert_eq!(finished.ending, Ending::Exited(3));
    assert_eq!((&*finished.stdout, &*finished.stderr), ("in\n", "err\n"));
}

#[test]
fn a_crash_is_not_an_exit() {
    let finished = run(Job::new(shell("kill -s KILL $$"), PATIENCE), &Cancel::new()).unwrap();
    assert_eq!(finished.ending, Ending::Signalled(9));
}

#[test]
fn a_missing_program_is_an_error() {
    assert!(run(Job::new(Command::new("/no/such/tool"), PATIENCE), &Cancel::new()).is_err());
}

#[test]
fn a_stubborn_tree_is_gone_within_two_seconds_of_its_limit() {
    let finished = run(Job::new(shell(STUBBORN), Duration::from_secs(2)), &Cancel::new()).unwrap();
    assert_eq!(finished.ending, Ending::Timeout);
    assert!(finished.seconds < 4.0);
    assert_gone(&finished.stdout, 4);
}

#[test]
fn children_do_not_outlive_a_leader_that_exits() {
    let finished = run(Job::new(shell("sleep 100 & echo $!"), PATIENCE), &Cancel::new()).unwrap();
    assert_eq!(finished.ending, Ending::Exited(0));
    assert_gone(&finished.stdout, 1);
}

#[test]
fn cancelling_ends_the_tree() {
    let scratch = Scratch::new().unwrap();
    let (ids, cancel) = (scratch.path().join("ids"), Cancel::new());
    let mut command = shell(&format!("exec >ids; {STUBBORN}"));
    command.current_dir(scratch.path());
    let finished = std::thread::scope(|scope| {
        scope.spawn(|| {
            happens_within(PATIENCE, || read(&ids).lines().count() == 4);
            cancel.cancel();
        });
        run(Job::new(command, PATIENCE), &cancel.child()).unwrap()
    });
    assert_eq!(finished.ending, Ending::Cancelled);
    assert_gone(&read(&ids), 4);
}

#[test]
fn memory_is_limited_over_the_whole_tree() {
    // Each `tail` holds one line of 40 MB, which is within the limit.
    let hog = "(head -c 40000000 /dev/zero; sleep 100) | tail -n 1";
    let command = shell(&format!("{hog} & {hog} & {hog} & wait"));
    let job = Job { memory_bytes: 90 << 20, ..Job::new(command, PATIENCE) };
    let finished = run(job, &Cancel::new()).unwrap();
    assert_eq!(finished.ending, Ending::OutOfMemory);
    assert!(finished.peak_bytes > 90 << 20);
}

#[test]
fn processor_time_of_a_killed_grandchild_counts() {
    let command = shell("(while :; do :; done) & wait");
    let finished = run(Job::new(command, Duration::from_secs(1)), &Cancel::new()).unwrap();
    assert!(finished.cpu_seconds > 0.01, "{finished:?}");
}

#[test]
fn long_output_keeps_its_ends() {
    let command = shell("echo first; head -c 3000000 /dev/zero; echo last");
    let finished = run(Job { output_bytes: 100, ..Job::new(command, PATIENCE) }, &Cancel::new());
    let output = finished.unwrap().stdout;
    assert!(output.starts_with("first") && output.ends_with("last\n") && output.len() < 200);
}

#[test]
fn endless_output_can_end_the_job() {
    let job = Job { stop_at_output_limit: true, ..Job::new(shell("yes"), PATIENCE) };
    assert_eq!(run(job, &Cancel::new()).unwrap().ending, Ending::TooMuchOutput);
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// Runs itself again as the victim, which has a job, a session and a scratch folder.
#[test]
fn nothing_survives_a_signal_to_the_parent() {
    if std::env::var_os("LOOPMINT_TEST_VICTIM").is_some() {
        return be_the_victim();
    }
    for signal in ["KILL", "INT"] {
        let mut victim = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "runner::nothing_survives_a_signal_to_the_parent", "--nocapture"])
            .env("LOOPMINT_TEST_VICTIM", "1")
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(victim.stderr.take().unwrap()).lines().map(Result::unwrap);
        let (folder, session) = (lines.next().unwrap(), lines.next().unwrap());
        let ids = Path::new(&folder).join("ids");
        assert!(happens_within(PATIENCE, || read(&ids).lines().count() == 4));
        let ids = read(&ids) + &session;
        // The runner needs one look at the tree to learn of the child in another session.
        std::thread::sleep(Duration::from_secs(1));
        assert!(ids.split_whitespace().all(is_running));

        assert!(shell(&format!("kill -s {signal} {}", victim.id())).status().unwrap().success());
        assert_eq!(victim.wait().unwrap().success(), signal == "INT");
        assert_gone(&ids, 5);
        assert!(happens_within(PATIENCE, || !Path::new(&folder).exists()));
    }
}

fn be_the_victim() {
    let (cancel, scratch) = (cancel_on_signals(), Scratch::new().unwrap());
    let script = ["-c", "echo $$; exec sleep 100"];
    let mut session = Session::spawn(Path::new("sh"), &script, 1 << 30).unwrap();
    let id = session.read_line(Instant::now() + PATIENCE, &cancel).unwrap();
    eprintln!("{}\n{id}", scratch.path().display());
    let mut command = shell(&format!("exec >ids; {STUBBORN}"));
    command.current_dir(scratch.path());
    assert_eq!(run(Job::new(command, PATIENCE), &cancel).unwrap().ending, Ending::Cancelled);
}
