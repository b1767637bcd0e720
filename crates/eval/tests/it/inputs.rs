use loopmint_eval::Conclusion;

use crate::support::{Bench, assert_mentions};

#[test]
fn responses_are_read_however_they_were_saved() {
    let mut bench = Bench::new();
    bench.add("mes tâches/a.c", "T1", &["T1 T1"]);
    bench.add("b.c", "T1", &["F1 T1"]);
    let (clean, text) = (bench.run(), bench.read("responses.jsonl"));
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [
        format!("\u{feff}{}\r\n", text.replace('\n', "\r\n")).into_bytes(),
        format!("\n{}\n \n", text.replace('\n', "\r\r")).into_bytes(),
        text.replace('\n', "\n\u{feff}").into_bytes(),
        text.replace("mes tâches/", "").into_bytes(),
        text.replace("mes tâches/", "./mes tâches\\\\").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        text.replace("0.5", "null").into_bytes(),
        utf16,
    ] {
        bench.write("responses.jsonl", saved);
        let summary = bench.run();
        assert_eq!((&summary.budgets, summary.failures), (&clean.budgets, clean.failures));
    }
    bench.write("responses.jsonl", text.replace(r#""seconds":1"#, r#""seconds":null"#));
    assert_mentions(&bench.run().warnings, "Responses without `seconds`: 2");
}

#[test]
fn a_faulty_responses_file_is_named_with_its_line() {
    let mut bench = Bench::new();
    bench.add("one/a.c", "T1", &[]);
    bench.add("two/a.c", "T1", &[]);
    let good = r#"{"program": "one/a.c", "response": null}"#;
    for (line, cause) in [
        (r#"{"program": "one/a.c", "resp"#, "line 3: EOF while parsing a string at column 28"),
        (r#"{"program": "one/a.c", "answer": ""}"#, "line 3: missing field `response`"),
        (
            r#"{"program": "one/a.c", "response": "", "seconds": -1}"#,
            "line 3: `seconds` and `cost`",
        ),
        (r#"{"program": "a.c", "response": ""}"#, "line 3: several programs are named a.c"),
    ] {
        bench.write("responses.jsonl", format!("{good}\n\n{line}\n"));
        assert!(bench.error().contains(&format!("responses.jsonl: {cause}")), "{}", bench.error());
    }
    bench.write("responses.jsonl", "");
    assert!(bench.error().contains("no line names one of the programs, such as one/a.c"));
}

#[test]
fn a_baseline_is_reused_and_its_origin_is_told() {
    let mut bench = Bench::new();
    bench.add("a.c", "T100", &["T1 T1"]);
    bench.add("b.c", "T50", &["T1 T1"]);
    bench.run();
    bench.queries();
    (bench.options.baseline, bench.options.out) = (Some(bench.path("out")), bench.path("second"));
    assert_eq!(bench.run().warnings, [""; 0]);
    assert_eq!(bench.queries(), [120.0, 120.0, 60.0, 60.0]);

    // A time that was measured on another text is not this program's.
    bench.add("b.c", "T10", &[]);
    bench.run();
    assert_eq!(bench.queries(), [600.0, 12.0, 12.0]);

    let foreign =
        bench.read("out/baseline.json").replace("scripted 1", "other").replace("processors", "x");
    bench.write("out/baseline.json", foreign);
    let warnings = bench.run().warnings;
    assert_mentions(&warnings, "another verifier: other, not scripted 1");
    assert_mentions(&warnings, "another machine");

    bench.write(
        "out/baseline.json",
        r#"[{"filename": "a.c", "result": "FALSE_REACH", "time_taken": 3}]"#,
    );
    let summary = bench.run();
    assert_mentions(&summary.warnings, "another machine or verifier");
    assert_mentions(&summary.wrong_verdicts, "the baseline says false");
    bench.write("out/baseline.json", "{}");
    assert!(bench.error().contains("baseline.json: invalid type"));
}

#[test]
fn places_before_loops_count_only_when_offered() {
    let mut bench = Bench::new();
    bench.add("a.c", "T1", &[]);
    bench.reply("a.c", "After line 2, insert assume(i + T1 + T1);");
    assert_eq!(bench.run().causes["not-an-offered-line"], 1);
    bench.options.style.before_loops = true;
    bench.run();
    assert_eq!(bench.results()[0].outcome, Conclusion::True);
}

#[test]
fn unusable_programs_are_skipped_by_name_and_text_stays_text() {
    let mut bench = Bench::new();
    bench.write("programs/straight.c", "int main() { return 0; }\n");
    bench.reply("straight.c", "");
    assert!(bench.error().contains("no program can be evaluated (straight.c: it has no loop)"));
    bench.add("=a.c", "T1", &[]);
    bench.reply("=a.c", "After line 3, insert assume(@SUM(\u{1b}));");
    assert_eq!(bench.run().skipped["straight.c"], "it has no loop");
    let table = bench.read("out/results.csv");
    assert!(table.contains("\n'=a.c,") && table.contains(",'@SUM(") && !table.contains('\u{1b}'));
}
