//! Files as people really save them, and files that are out to do harm.

use std::os::unix::fs::symlink;

use crate::corpora::{DRAIN, adder};
use crate::support::{Sandbox, assert_contains};

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn ordinary_files_give_the_rows_of_clean_ones() {
    let text = |step| format!("/* Grüße */\n{}", adder(step));
    let windows_1252 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let forms: [(&str, Vec<u8>); 7] = [
        ("a.c", format!("\u{feff}{}", text(2)).into()),
        ("b.c", text(3).replace('\n', "\r\n").into()),
        ("c.c", text(4).replace('\n', "\r").into()),
        ("d.C", utf16(&text(5))),
        ("e/same name é.c", windows_1252(text(6))),
        ("f/same name é.c", text(7).trim_end().into()),
        ("g.i", utf16(&text(8).replace('\n', "\r\n"))),
    ];
    let sandbox = Sandbox::new();
    for ((name, bytes), step) in forms.iter().zip(2..) {
        sandbox.write(&format!("clean/{step}.c"), text(step));
        sandbox.write(&format!("my files/{name}"), bytes);
    }
    for backup in ["a.c~", ".#a.c", "a.c.bak", "._a.c"] {
        sandbox.write(&format!("my files/{backup}"), DRAIN);
    }
    symlink("..", sandbox.path("my files/e/loop")).unwrap();
    sandbox.run("run --out clean-run --from clean --timeout 20");
    sandbox.write("loopmint.toml", utf16("timeout = 20\r\n\r\n[run]\r\nfrom = 'my files'"));
    sandbox.run("run --out 'rün 2'");
    assert_eq!(sandbox.kept("rün 2"), forms.map(|(name, _)| name));
    assert_eq!(sandbox.rows("rün 2"), sandbox.rows("clean-run"));
}

#[test]
fn tabs_blank_lines_and_splices_do_not_change_the_label() {
    let sandbox = Sandbox::new();
    let forms = [
        adder(2),
        adder(2).replace("    ", "\t").replace(";\n", ";\n\n"),
        adder(2).replace("sum += 2", "sum \\\n += 2").replace("(i < n)", "(i < \\\nn)"),
    ];
    let labels = forms.iter().zip(0..).map(|(text, number)| {
        sandbox.write("program.c", text);
        sandbox.run(&format!("run --out run{number} --from program.c --timeout 20"));
        sandbox.metas(&format!("run{number}"))[0]["predicate"].to_string()
    });
    let labels: Vec<_> = labels.collect();
    assert_eq!(labels, [labels[0].as_str(); 3]);
}

#[test]
fn a_task_file_sets_the_data_model() {
    let sandbox = Sandbox::new();
    let program = adder(2).replace("sum == 2 * n", "sum == sizeof(long) / 2 * n");
    sandbox.write("in/narrow.c", &program);
    sandbox.write("in/wide.c", &program);
    let task = "format_version: '2.0'\ninput_files: narrow.c\nproperties:\n  \
                - property_file: unreach-call.prp\noptions:\n  data_model: ILP32\n";
    sandbox.write("in/narrow.yml", utf16(task));
    sandbox.run("run --out run --from in --timeout 20");
    assert_eq!(sandbox.metas("run")[0]["data_model"], "ILP32");
    assert_eq!(sandbox.rejects("run"), ["wide.c: filter false"]);
}

#[test]
fn oversized_and_prying_programs_drop_out_alone() {
    let sandbox = Sandbox::new();
    let secret = sandbox.write("secret.txt", "int the_password_is_swordfish = ;");
    let with = |statement: &str| adder(2).replace("i++;", &format!("i++; {statement}"));
    let doubling = (1..40).map(|n| format!("#define M{n} M{} M{}\n", n - 1, n - 1));
    let doubling = format!("#define M0 i;\n{}", doubling.collect::<String>());
    sandbox.write("in/assertions.c", with(&"__VERIFIER_assert(i > 0);".repeat(2000)));
    sandbox.write("in/deep.c", with(&format!("{}i{};", "(".repeat(50_000), ")".repeat(50_000))));
    sandbox.write("in/fine.c", DRAIN);
    sandbox.write("in/large.c", with(&" ".repeat(20 << 20)));
    sandbox.write("in/macros.c", doubling + &with("M39"));
    sandbox.write("in/prying.c", format!("#include \"{}\"\n{}", secret.display(), adder(3)));
    let printed = sandbox.run("run --out run --from in --timeout 20 --verbose");
    assert_eq!(sandbox.kept("run"), ["fine.c"]);
    let wanted = [
        "assertions.c: split too-many-assertions",
        "deep.c: split syntax-error",
        "large.c: synth unreadable",
        "macros.c: split syntax-error",
        "prying.c: filter does-not-compile",
    ];
    assert_eq!(sandbox.rejects("run"), wanted);
    assert!(!printed.stderr.contains("swordfish"));
    assert!(!sandbox.any_file_contains("run", "swordfish"));
}

#[test]
fn a_wrong_path_or_option_is_named() {
    let sandbox = Sandbox::new();
    assert_contains(&sandbox.fail("run --out run --from nowhere", 1), "nowhere");
    sandbox.write("file", "");
    assert_contains(&sandbox.fail("run --out file", 1), "file");
    sandbox.write("loopmint.toml", "time-out = 5");
    assert_contains(&sandbox.fail("run --out run", 2), "loopmint.toml: unknown option `time-out`");
    sandbox.write("loopmint.toml", "timeout = -5");
    let message = sandbox.fail("run --out run", 2);
    assert_contains(&message, "'-5' for '--timeout");
    assert_contains(&message, "come from loopmint.toml");
}
