//! The command line as a whole.

use crate::support::{Sandbox, assert_contains};

#[test]
fn wrong_usage_exits_with_2() {
    assert_contains(&Sandbox::new().fail("--no-such-flag", 2), "--no-such-flag");
}

#[test]
fn flags_that_contradict_each_other_are_refused() {
    let sandbox = Sandbox::new();
    for flags in ["--from a --programs 3", "--rows 9 --shard 0/2", "--shard 2/2", "--jobs 0"] {
        sandbox.fail(&format!("run --out run {flags}"), 2);
    }
    assert!(!sandbox.path("run").exists());
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"run"), "{help}");
    for name in names.into_iter().filter(|name| *name != "help") {
        let help = sandbox.run(&format!("{name} --help")).stdout;
        assert_contains(
            help.split_once("Example").unwrap_or_default().1,
            &format!("loopmint {name}"),
        );
    }
}

#[test]
fn an_error_ends_with_what_to_do_next() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", crate::corpora::DRAIN);
    sandbox.write("empty/notes.txt", "");
    sandbox.write("words/task_user.jinja", "{{ x }}");
    sandbox.write("bad.toml", "x = ");
    for (command, code, end) in [
        ("score nowhere", 1, "(os error 2); check the path"),
        ("run --out a --from empty", 1, "; mend it, or name another path"),
        (
            "run --out b --from in --templates words",
            1,
            "; mend the folder of --templates, or leave that flag out",
        ),
        ("prove empty", 1, "; mend that, and repeat the command"),
        ("setup z3 --archive u.zip", 2, "; the command's --help lists its options"),
        ("--config bad.toml doctor", 2, "\nthe command's --help lists its options"),
        ("emit --out c", 1, "; start one with `loopmint run` or `loopmint eval`"),
    ] {
        let message = sandbox.fail(command, code);
        assert!(message.trim_end().ends_with(end), "{command}: {message}");
    }
}
