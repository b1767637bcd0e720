//! Programs that arrive as lines of JSONL.

use serde_json::json;

use crate::corpora::{DRAIN, adder};
use crate::support::{Sandbox, assert_contains, json_lines};

fn data_set() -> String {
    let lines = [
        json!({"name": "a.c", "source": format!("// é \u{a0d}\n{}", adder(2)).replace('\n', "\r\n")}),
        json!({"name": 17, "source": "github", "program": "b.c", "code": adder(3)}),
        json!({"text": DRAIN, "name": null}),
        json!({"name": "a.c", "program": adder(4)}),
        json!({"name": "empty.c", "source": null}),
    ];
    let lines = lines.map(|line| line.to_string()).join("\n");
    lines.replacen('{', r#"{"score": NaN, "note": "\ud83d", "#, 1) + "\n\n[1, 2\n"
}

#[test]
fn a_file_gives_the_same_rows_however_it_was_saved() {
    let (sandbox, text) = (Sandbox::new(), data_set());
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let saved = [
        text.clone().into_bytes(),
        text.trim_end().replace('\n', "\r").into_bytes(),
        windows.clone().into_bytes(),
        text.replace("}\n", "},\n").into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for (index, bytes) in saved.iter().enumerate() {
        sandbox.write("set.jsonl", bytes);
        let out = format!("run{index}");
        sandbox.run(&format!("run --from set.jsonl --timeout 20 --out {out}"));
        assert_eq!(sandbox.kept(&out), ["17", "a.c", "a.c@4", "set-3.c"]);
        assert_eq!(
            sandbox.rejects(&out),
            ["empty.c: synth unreadable", "set-7.c: synth unreadable"]
        );
        assert_eq!(sandbox.rows(&out), sandbox.rows("run0"));
    }
    assert_contains(&sandbox.read("run0/rejects.csv"), "line 7: no JSON object");
}

#[test]
fn every_command_takes_them() {
    let sandbox = Sandbox::new();
    sandbox.write("set.jsonl", data_set());
    let proved = sandbox.run("prove set.jsonl --json --timeout 20");
    let lines = json_lines(&proved.stdout);
    assert_eq!((lines.len(), &lines[0]["file"]), (4, &json!("set.jsonl:a.c")));
    assert!(lines.iter().all(|line| line["verdict"] == "true"));
    assert_contains(&proved.stderr, "skipping set.jsonl:empty.c: line 5");

    let answer = r#"{"program": "17", "response": "After line 6, insert assume(sum == 3 * i);"}"#;
    sandbox.write("answers.jsonl", answer);
    sandbox.run("eval set.jsonl --responses answers.jsonl --timeout 20 --out eval");
    assert_eq!(sandbox.json("eval/summary.json")["verified_invariants"], 1);

    assert_contains(&sandbox.run("synth --seeds set.jsonl --dry-run --out c").stdout, "4 seeds");
    sandbox.write("a.c", adder(9));
    sandbox.run("run --from a.c --exclude set.jsonl --out c");
    assert_eq!(sandbox.rejects("c"), ["a.c: split excluded"]);
}

#[test]
fn a_line_reads_no_header_beside_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("step.h", "#define STEP 2");
    let source = format!("#include \"step.h\"\n{}", adder(2).replace("+= 2", "+= STEP"));
    sandbox.write("set.jsonl", json!({"source": source}).to_string());
    assert_contains(&sandbox.run("prove set.jsonl").stdout, ": unknown");
    assert_contains(&sandbox.run("prove set.jsonl -I .").stdout, ": true");
}
