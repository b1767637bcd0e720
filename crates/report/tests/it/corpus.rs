//! The report of a corpus.

use std::fs;

use loopmint_corpus::files::Manifest;
use loopmint_report::corpus;
use serde_json::json;
use tempfile::TempDir;

use crate::{assert_contains, read, write_lines};

/// A corpus with a row for each label and grade.
fn folder(manifest: Manifest, labels: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    let file = |name| folder.path().join(name);
    let row = json!({"messages": [{"role": "user", "content": "while (i < n) { // line 1"}]});
    let meta = |(predicate, grade): &(&str, &str)| {
        json!({
            "program": "a.c", "program_id": "0", "source": "a.c", "family": "0", "round": 1,
            "generator": "imported", "seeds": [], "data_model": loopmint_syntax::DataModel::Lp64,
            "verdict": "true", "line": 1, "predicate": predicate, "grade": grade,
            "origin": "witness", "restates_assertion": false,
        })
    };
    write_lines(&file("manifest.json"), &[manifest]);
    write_lines(&file("train.jsonl"), &vec![row; labels.len()]);
    write_lines(&file("train.meta.jsonl"), &labels.iter().map(meta).collect::<Vec<_>>());
    fs::write(file("valid.jsonl"), "").unwrap();
    fs::write(file("valid.meta.jsonl"), "").unwrap();
    fs::write(file("rejects.csv"), "stage,reason,name,line,detail\n").unwrap();
    folder
}

fn finished() -> Manifest {
    Manifest { complete: true, ..Manifest::default() }
}

fn page(folder: &TempDir) -> String {
    read(corpus(folder.path()).unwrap())
}

#[test]
fn the_headline_figures_come_from_the_rows() {
    let labels = [("i < 9", "inductive"), ("i >= 10", "inductive"), ("sum == 2 * i", "correct")];
    let page = page(&folder(finished(), &labels));
    assert_contains(&page, "<strong>67%</strong><span>inductive");
    assert_contains(&page, "<strong>7</strong><span>characters, median");
    assert_contains(&page, "Every label is proved");
    assert!(!page.contains("role=\"alert\""));
}

#[test]
fn raw_labels_and_unfinished_runs_are_never_passed_off_as_proved_and_whole() {
    let page = page(&folder(Manifest::default(), &[("i < 9", "unproved")]));
    assert_contains(&page, "not proved and may be false: 1.");
    assert_contains(&page, "The run is not finished");
    assert!(!page.contains("Every label is proved"));
}

#[test]
fn a_corpus_without_rows_shows_why() {
    let folder = folder(finished(), &[]);
    let rejects = "stage,reason,name,line,detail\n".to_owned()
        + "split,no-loop,first.c,,\n"
        + &"filter,false,<b>.c,7,fails\n".repeat(9);
    fs::write(folder.path().join("rejects.csv"), rejects).unwrap();
    let page = page(&folder);
    assert_contains(&page, "filter</span> false <span class=\"number\">9<");
    assert_eq!(page.matches("<dt>&lt;b&gt;.c, line 7</dt>").count(), 5);
    assert!(page.find("fails") < page.find("first.c"));
}

#[test]
fn a_damaged_file_is_named_with_its_cause() {
    let cases = [
        ("train.meta.jsonl", "", "another number of lines than train.jsonl"),
        ("train.jsonl", "\n{\"messages\": [", "line 2"),
        ("manifest.json", "{\"format_version\": 99}", "has format 99; upgrade"),
        ("manifest.json", "[]", "expected struct Manifest"),
        ("rejects.csv", "stage,reason,name,line,detail\nfilter\n", "line: 2"),
    ];
    for (name, content, cause) in cases {
        let folder = folder(finished(), &[("i < 9", "correct")]);
        fs::write(folder.path().join(name), content).unwrap();
        let error = corpus(folder.path()).unwrap_err().to_string();
        assert_contains(&error, name);
        assert_contains(&error, cause);
        assert!(!folder.path().join("report.html").exists());
    }
}
