//! `loopmint slurm` as far as it goes without a cluster. `python/test_slurm.py` has the rest.

use std::process::Command;

use crate::support::{Sandbox, assert_contains, finish};

const PROGRAM: &str = "int main() {\n  int i = 0, sum = 0;\n  while (i < 900) {\n    i++; sum += 2;\n  }\n  \
                       __VERIFIER_assert(sum == 1800);\n}\n";

#[test]
fn a_dry_run_prints_both_scripts_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("loopmint.toml", "[slurm]\naccount = 'lab'\n[run]\nprograms = 500");
    let resources = "--partition cpu --time 4:00:00 --cpus 8 --mem 64G --max-running 2";
    let scripts =
        sandbox.run(&format!("slurm --shards 4 --dry-run {resources} run --out c")).stdout;
    for part in [
        "#SBATCH --array=0-3%2\n#SBATCH --cpus-per-task=8\n",
        "#SBATCH --partition=cpu\n#SBATCH --account=lab\n#SBATCH --time=4:00:00\n",
        "#SBATCH --mem=65536M\n",
        "--shard=\"$SLURM_ARRAY_TASK_ID\"/4",
        "--verifier=builtin",
        "export LOOPMINT_MOST_JOBS=8\n",
        "--programs=500",
        "export LOOPMINT_Z3=/",
        "/c/shards/{0..3}",
    ] {
        assert_contains(&scripts, part);
    }
    assert!(!sandbox.path("c").exists());
}

#[test]
fn the_scripts_do_the_job_whatever_the_paths_hold() {
    let sandbox = Sandbox::new();
    let odd = "a b'c\"$(touch ran) {1..2} é";
    sandbox.write(&format!("{odd} in/sum.c"), PROGRAM);
    let mut submit = sandbox.command("slurm --shards 2 --cpus 1 --dry-run run --timeout 60");
    submit.args(["--from", &format!("{odd} in"), "--out", odd]);
    let printed = finish(&mut submit, 0).stdout;
    let scripts: Vec<_> = printed.split("#!/bin/bash").collect();
    for (script, task) in [(scripts[1], "0"), (scripts[1], "1"), (scripts[2], "")] {
        let ran =
            finish(Command::new("bash").args(["-c", script]).env("SLURM_ARRAY_TASK_ID", task), 0);
        assert_eq!(ran.stderr.contains(", 1 at a time"), !task.is_empty(), "{}", ran.stderr);
    }
    assert_eq!(sandbox.json(&format!("{odd}/manifest.json"))["rows"]["programs"], 1);
    assert!(!sandbox.path("ran").exists());
}

#[test]
fn the_key_is_never_written_into_a_script() {
    let sandbox = Sandbox::new();
    let submit = |url: &str, code| {
        let line = format!("slurm --shards 2 --dry-run run --out c --model m --base-url {url}");
        finish(sandbox.command(&line).env("OPENAI_API_KEY", "sk-very-secret"), code)
    };
    let scripts = submit("http://127.0.0.1:9/v1", 0).stdout;
    assert!(scripts.contains("--model=m") && !scripts.contains("secret"), "{scripts}");
    for url in ["http://127.0.0.1:9/sk-very-secret", "http://me:secret@127.0.0.1:9/v1"] {
        let refusal = submit(url, 2).stderr;
        assert!(refusal.contains("holds a key") && !refusal.contains("secret"), "{refusal}");
    }
}

#[test]
fn mistakes_are_found_before_anything_is_queued() {
    let sandbox = Sandbox::new();
    for (line, code, cause) in [
        ("slurm --shards 2 run --out c --porgrams 5", 2, "--porgrams"),
        ("slurm --shards 2 run --out c --shard 0/2", 2, "leave out --shard"),
        ("slurm run --out c", 2, "give --shards"),
        ("slurm --shards 2 --account 'a --mem=0' run --out c", 2, "only letters"),
        ("slurm --shards 2 --dry-run run --out 'c\n#SBATCH'", 2, "control character"),
        ("slurm --shards 2 --dry-run run --out c --verifier uautomizer", 1, "loopmint setup"),
        ("slurm --shards 2 --dry-run run --out c --from nowhere", 1, "nowhere"),
        ("slurm --shards 2 run --out 100%a", 2, "a path without %"),
        ("slurm --shards 2 --sbatch=--job-name=mine run --out c", 2, "--sbatch=--comment"),
        ("slurm --shards 2 --sbatch=--job=mine run --out c", 2, "sets --job-name itself"),
        ("slurm status c", 1, "nothing was submitted in c"),
    ] {
        assert_contains(&sandbox.fail(line, code), cause);
    }
    let mut without_slurm = sandbox.command("slurm --shards 2 run --out c");
    let path = sandbox.path("tmp");
    for tool in ["cc", "sh"] {
        std::os::unix::fs::symlink(format!("/usr/bin/{tool}"), path.join(tool)).unwrap();
    }
    assert_contains(&finish(without_slurm.env("PATH", path), 1).stderr, "squeue is not on PATH");
}
