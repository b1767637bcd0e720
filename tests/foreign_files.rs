//! No command replaces or deletes a file that Loopmint did not write.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains};

const RUN: &str = "run --from in --timeout 20 --valid-fraction 0.5 --out";
const EVAL: &str = "eval in --responses answers.jsonl --timeout 20 --out";
const RECEIPTS: &str = ".loopmint-receipts";

/// Files as people have them: each is valid for what its name says.
const CORPUS_FILES: [(&str, &str); 11] = [
    ("train.jsonl", r#"{"messages": [{"role": "assistant", "content": "mine"}]}"#),
    ("valid.jsonl", r#"{"messages": [{"role": "assistant", "content": "mine"}]}"#),
    ("train.meta.jsonl", r#"{"program": "a.c"}"#),
    ("valid.meta.jsonl", r#"{"program": "a.c"}"#),
    ("manifest.json", r#"{"name": "mine", "complete": true}"#),
    ("dataset_info.json", r#"{"mine": {"file_name": "train.jsonl"}}"#),
    ("rejects.csv", "name,reason\n"),
    ("report.html", "<title>Mine</title>"),
    ("run.db", "x"),
    ("run.db-wal", "mine"),
    (RECEIPTS, "mine"),
];
const EVAL_FILES: [(&str, &str); 6] = [
    ("summary.json", r#"{"instances": 3}"#),
    ("results.jsonl", r#"{"program": "a.c", "outcome": "true"}"#),
    ("results.csv", "program,outcome\n"),
    ("baseline.json", r#"[{"filename": "add02.c", "result": "TRUE", "time_taken": 1}]"#),
    ("comparison.csv", "run,solved\n"),
    ("report.html", "<title>Mine</title>"),
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..4);
    let answer = r#"{"program": "add02.c", "response": "After line 6, insert assume(i >= 0);"}"#;
    sandbox.write("answers.jsonl", answer);
    sandbox
}

fn files_below(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = paths.map(|path| match path.is_dir() {
        true => files_below(&path),
        false => [(path.clone(), std::fs::read(path).unwrap_or_default())].into(),
    });
    files.flatten().collect()
}

/// The command names `file`, and changes nothing in the folder `out`.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &str, file: &str) {
    let before = files_below(&sandbox.path("out"));
    assert_contains(&sandbox.fail(arguments, 1), &format!("out/{file} "));
    assert!(before == files_below(&sandbox.path("out")), "`{arguments}` wrote beside {file}");
}

/// Each of the files, alone in the folder `out`, stops each of the commands.
fn assert_each_refused(sandbox: &Sandbox, commands: &[&str], files: &[(&str, &str)]) {
    for (name, content) in files {
        sandbox.write(&format!("out/{name}"), content);
        commands.iter().for_each(|arguments| assert_refused(sandbox, arguments, name));
        std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
}

#[test]
fn a_corpus_is_not_started_over_someones_files() {
    let sandbox = sandbox();
    sandbox.run(&format!("{RUN} shard --shard 0/1"));
    let commands = [&format!("{RUN} out"), "synth --from in --out out", "merge --out out shard"];
    assert_each_refused(&sandbox, &commands, &CORPUS_FILES);

    let submit = "slurm --shards 2 --dry-run run --from in --out out";
    let others = [("slurm/merge.sh", "#!/bin/bash\n"), ("shards/1/train.jsonl", "{}")];
    assert_each_refused(&sandbox, &[submit], &[&CORPUS_FILES[..1], &others].concat());
}

#[test]
fn an_evaluation_is_not_started_over_someones_files() {
    let sandbox = sandbox();
    sandbox.run(&format!("{EVAL} shard"));
    let submit = format!("slurm --shards 2 --dry-run {EVAL} out");
    let commands = [&format!("{EVAL} out"), "merge --out out shard", &submit];
    assert_each_refused(&sandbox, &commands, &EVAL_FILES);
    assert_each_refused(&sandbox, &["report shard --out out"], &EVAL_FILES[4..]);
    assert_each_refused(
        &sandbox,
        &["eval in --write-prompts --out out"],
        &[("prompts.jsonl", "{}")],
    );

    // A server that is never asked, since the refusal comes first.
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let ask =
        format!("eval in --out out --model m --base-url http://{}", server.local_addr().unwrap());
    let answers = sandbox.read("answers.jsonl");
    sandbox.write("out/responses.jsonl", &answers);
    assert_refused(&sandbox, &ask, "responses.jsonl");
    // As an input, it is not in the way.
    sandbox.run("eval in --out out --responses out/responses.jsonl --timeout 20");
    assert_eq!(sandbox.read("out/responses.jsonl"), answers);
}

#[test]
fn files_that_are_added_or_edited_later_are_kept_too() {
    let sandbox = sandbox();
    sandbox.run("synth --from in --out out");
    let rows = sandbox.write("out/train.jsonl", CORPUS_FILES[0].1);
    sandbox.write("out/README.md", "mine");
    sandbox.write("out/.train.jsonl.partial", "mine");
    sandbox.run("split --out out");
    for arguments in [&format!("{RUN} out"), "emit --out out"] {
        assert_refused(&sandbox, arguments, "train.jsonl");
    }

    std::fs::rename(&rows, sandbox.path("elsewhere")).unwrap();
    std::os::unix::fs::symlink(sandbox.path("elsewhere"), &rows).unwrap();
    assert_refused(&sandbox, "emit --out out", "train.jsonl");
    std::fs::remove_file(&rows).unwrap();
    sandbox.run("run --from in --timeout 20 --valid-fraction 0 --out out");
    assert_eq!(
        sandbox.read("out/README.md") + &sandbox.read("out/.train.jsonl.partial"),
        "minemine"
    );

    for (name, arguments) in [
        ("train.jsonl", "emit --out out"),
        ("report.html", "report out"),
        ("manifest.json", "extract --out out"),
    ] {
        let path = format!("out/{name}");
        let own = sandbox.read(&path);
        sandbox.write(&path, own.clone() + "\n");
        assert_contains(&sandbox.fail(arguments, 1), &format!("{path} was changed after"));
        assert_eq!(sandbox.read(&path), own.clone() + "\n");
        sandbox.write(&path, own);
    }
}

#[test]
fn its_own_files_are_replaced_with_or_without_receipts() {
    let sandbox = sandbox();
    for (folder, arguments) in [
        ("corpus", format!("{RUN} corpus")),
        ("corpus", "emit --out corpus --format preference".into()),
        ("corpus", "report corpus".into()),
        ("eval", format!("{EVAL} eval")),
        ("eval", "eval in --write-prompts --out eval".into()),
        ("eval", format!("{EVAL} eval --baseline eval")),
        ("whole", "merge --out whole eval".into()),
        ("comparison", "report eval whole".into()),
    ] {
        sandbox.run(&arguments);
        sandbox.run(&arguments);
        std::fs::remove_file(sandbox.path(folder).join(RECEIPTS)).unwrap();
        sandbox.run(&arguments);
    }
    assert_contains(&sandbox.read("corpus/README.md"), "`chosen`");

    // Other rows beside our metadata are not ours.
    sandbox.run("emit --out corpus --format messages --valid-fraction 0");
    std::fs::remove_file(sandbox.path("corpus").join(RECEIPTS)).unwrap();
    sandbox.write("corpus/train.jsonl", format!("{0}\n{0}\n", CORPUS_FILES[0].1));
    assert_contains(&sandbox.fail("emit --out corpus", 1), "train.jsonl was not written");
}

#[test]
fn a_witness_replaces_only_a_witness_of_ours() {
    let sandbox = sandbox();
    sandbox.write("false.c", adder(2).replace("== 2 * n", "== 3 * n"));
    let theirs = "- entry_type: invariant_set\n  metadata:\n    producer:\n      name: Other\n";
    sandbox.write("out/theirs.yml", theirs);
    sandbox.write("out/a.c", adder(5));
    std::os::unix::fs::symlink("a.c", sandbox.path("out/link.yml")).unwrap();
    for name in ["a.c", "theirs.yml", "link.yml"] {
        for program in ["in/add02.c", "false.c"] {
            assert_refused(&sandbox, &format!("prove --witness out/{name} {program}"), name);
        }
    }

    sandbox.write("empty.yml", "");
    for program in ["add02.c", "add03.c"] {
        sandbox.run(&format!("prove --witness empty.yml in/{program}"));
        assert_contains(&sandbox.read("empty.yml"), program);
    }
    assert_contains(&sandbox.run("prove --witness /dev/stdout in/add02.c").stdout, "invariant_set");
}
