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
