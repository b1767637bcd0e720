//! `status` and `show`.

use std::process::Stdio;
use std::time::{Duration, Instant};

use wiremock::ResponseTemplate;

use crate::corpora::{DRAIN, adder};
use crate::scripted::{Asked, Model, at, completion};
use crate::support::{Sandbox, assert_contains};

const PRICES: &str = "--input-price 1000 --output-price 1000 --concurrency 1";

/// A model that leaves its third request unanswered.
fn stalling(say: fn(&Asked) -> String) -> Model {
    Model::serve(move |number, asked| {
        let reply = ResponseTemplate::new(200).set_body_json(completion(asked, &say));
        reply.set_delay(Duration::from_secs(if number == 2 { 3600 } else { 0 }))
    })
}

/// Gives the status while `command` waits for the model, after a kill, and after the command that
/// this second one names.
fn statuses(sandbox: &Sandbox, command: &str) -> [String; 3] {
    let status = || sandbox.run("status run").stdout;
    let mut child = sandbox.command(command).stderr(Stdio::null()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(120);
    let running = loop {
        std::thread::sleep(Duration::from_millis(200));
        let printed = sandbox
            .path("run/.loopmint-status")
            .metadata()
            .is_ok_and(|it| it.len() > 0)
            .then(status);
        if printed.as_ref().is_some_and(|it| it.contains("2/4")) || Instant::now() > deadline {
            break printed.unwrap_or_default();
        }
    };
    child.kill().unwrap();
    child.wait().unwrap();
    let stopped = status();
    sandbox.run(stopped.split_once("To carry on: ").unwrap().1.split_once(' ').unwrap().1);
    [running, stopped, status()]
}

#[test]
fn status_follows_a_run_from_work_through_a_kill_to_its_end() {
    let (sandbox, model) = (Sandbox::new(), stalling(|_| format!("```c\n{DRAIN}```")));
    let run = format!("run --out run --programs 4 {PRICES} {}", model.flags());
    let [running, stopped, finished] = statuses(&sandbox, &run);
    for part in
        ["run: running\n", "synth   2/4, ", " left\n", "1200 tokens in, 800 out, cost 2.0000", &run]
    {
        assert_contains(&running, part);
    }
    for part in ["a corpus, stopped", "2 requests, 1200 tokens in", "not yet written"] {
        assert_contains(&stopped, part);
    }
    assert_contains(&finished, "a corpus, finished");
    assert!(finished.ends_with("\n1 row from 1 program\n"), "{finished}");
}

#[test]
fn status_and_show_follow_an_evaluation() {
    let (sandbox, model) = (Sandbox::new(), stalling(|_| at(6, "sum == 2 * i")));
    sandbox.write_adders("in", 2..6);
    let eval =
        format!("eval in --out run --strategy loopy --max-requests 1 {PRICES} {}", model.flags());
    let [running, stopped, finished] = statuses(&sandbox, &eval);
    assert_contains(&running, "ask     2/4, ");
    assert_contains(&stopped, "an evaluation, stopped");
    assert_contains(&stopped, "cost 2.0000");
    assert_contains(&finished, "4 programs evaluated; the answers alone prove 1 of the 4");

    let shown = sandbox.run("show run add03").stdout;
    for part in [
        "   7          sum += 3;",
        "turn 1   propose",
        "  found  [line 6: sum == 2 * i]: 0 of 1 stand",
        "  judge  wrong",
    ] {
        assert_contains(&shown, part);
    }
}

#[test]
fn show_gives_a_programs_rows_or_the_reason_that_it_has_none() {
    let sandbox = Sandbox::new();
    sandbox.write("in/sub/good.c", adder(2));
    sandbox.write("in/wrong.c", adder(3).replace("3 * n", "4 * n") + "// \u{1b}[2J\n");
    sandbox.write("in/broken.c", "int main( {");
    sandbox.run("synth --out run --from in");
    assert_contains(&sandbox.run("show run good").stdout, "split    waiting\nemit     no row");

    sandbox.run("run --out run --from in --timeout 20 --valid-fraction 0");
    let good = sandbox.run("show run good.c").stdout;
    for part in [
        "synth    sub/good.c, round 1 (imported)",
        "filter   true, by builtin",
        "curate   line 6: sum == 2 * i (inductive, useful)",
        "emit     train.jsonl, row 1: After line 6, insert assume(sum == 2 * i);",
    ] {
        assert_contains(&good, part);
    }
    let wrong = sandbox.run("show run wrong.c").stdout;
    assert_contains(&wrong, "filter   dropped as false (line 10 fails");
    assert!(!wrong.contains('\u{1b}'));
    assert_contains(&sandbox.run("show run broken.c").stdout, "dropped as syntax-error");
    assert_contains(&sandbox.fail("show run ood.c", 1), "give a name such as broken.c");
    for command in ["status nowhere", "show nowhere a.c"] {
        assert_contains(&sandbox.fail(command, 1), "nowhere holds no run.db");
    }
}

#[test]
fn the_record_of_a_command_holds_no_key() {
    let (sandbox, model) = (Sandbox::new(), Model::saying(|_| at(6, "1")));
    sandbox.write_adders("in", 2..3);
    let mut eval = sandbox.command(&format!("eval in --out run {}/made-up-key", model.flags()));
    crate::support::finish(eval.env("OPENAI_API_KEY", "made-up-key"), 0);
    assert!(
        sandbox.any_file_contains("run", "--base-url")
            && !sandbox.any_file_contains("run", "made-up-key")
    );
}
