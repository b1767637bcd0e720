//! Real output of UAutomizer 0.2.3 and 0.2.5 on `tests/cases`, with the logs cut to their results.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use loopmint_verify::{Reason, UAutomizer, locate, read_text};

use crate::support::{case, here, optional, parsed, shown};

fn sorted(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

#[test]
fn every_recording_gives_its_verdict_and_located_invariants() {
    let mut report = String::new();
    for release in sorted(&here("tests/recordings")) {
        for job in sorted(&release) {
            write!(report, "{} {}: ", name(&release), name(&job)).unwrap();
            for file in sorted(&job) {
                let text = read_text(&file).unwrap();
                if let Some(code) = name(&file).strip_prefix("exit-") {
                    let code = code.trim_end_matches(".txt").parse().unwrap();
                    let verdict = UAutomizer::verdict_in(&text, code);
                    let verdict = verdict.map_or_else(|why| why.to_string(), |it| it.to_string());
                    writeln!(report, "{verdict}").unwrap();
                    continue;
                }
                let found = match locate(&text, &parsed(&case(name(&job)))) {
                    Ok(found) => found,
                    Err(error) => {
                        writeln!(report, "  {}: {error}", name(&file)).unwrap();
                        continue;
                    }
                };
                writeln!(report, "  {}: {} unplaced", name(&file), found.unplaced).unwrap();
                for (line, invariant) in shown(&found.invariants).iter().zip(&found.invariants) {
                    writeln!(report, "    {:?} {line:.70}", invariant.dialect).unwrap();
                }
            }
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn the_formats_own_examples_are_located() {
    let Some(data) = optional("LOOPMINT_TEST_DATA") else { return };
    let read = |name: &str| read_text(&data.join("witnesses").join(name)).unwrap();
    let program = read("multivar_true-unreach-call1.i");
    let located = |name, program: &str| {
        let found = locate(&read(name), &parsed(program)).unwrap();
        (shown(&found.invariants).join("; "), found.unplaced)
    };
    // Each also has an invariant after the loop.
    let cpachecker = located("multivar_true-unreach-call1.graphml", &program);
    assert_eq!(cpachecker, ("head 12: (y == x)".into(), 1));
    let automizer = located("multivar_true-unreach-call1.ultimateautomizer.graphml", &program);
    assert_eq!(automizer, ("head 12: y == x".into(), 1));
    // This one names line 22 of a longer copy of the program.
    let yaml = "multivar_1-1.c.invariant_witness.yaml";
    assert_eq!(located(yaml, &program), (String::new(), 1));
    let claim = "head 22: (x >= 1024U) && (x <= 4294967295U) && (y == x)";
    assert_eq!(located(yaml, &("\n".repeat(10) + &program)), (claim.into(), 0));
}

#[test]
fn the_wrappers_true_needs_ultimates_own_word() {
    // The wrapper says TRUE if a variable that Ultimate quotes has this name.
    let log = "VAL [AllSpecificationsHoldResult=1]\n\
               RESULT: Ultimate could not prove your program: unable to determine\nResult:\nTRUE\n";
    assert_eq!(UAutomizer::verdict_in(log, 0), Err(Reason::Inconclusive));
}

#[test]
fn failures_have_distinct_reasons() {
    let reason = |log, code| UAutomizer::verdict_in(log, code).unwrap_err().name();
    assert_eq!(reason("Did not find Java 11 in known paths\n", 9), "tool-failure");
    assert_eq!(
        reason("\nExecution finished with exit code 13\nResult:\nUNKNOWN\n", 0),
        "tool-failure"
    );
    assert_eq!(reason("\nExecution finished with exit code -9\nResult:\nUNKNOWN\n", 0), "crash");
    assert_eq!(reason("\nExecution finished with exit code -9\nResult:\nTRUE\n", 0), "crash");
    assert_eq!(reason("java.lang.OutOfMemoryError: heap\nResult:\nUNKNOWN\n", 0), "out-of-memory");
    assert_eq!(reason("Result:\nERROR: UNSUPPORTED SYNTAX\n", 7), "unsupported");
    assert_eq!(reason("Result:\nUNKNOWN: Overapproximated counterexample\n", 0), "inconclusive");
    assert_eq!(reason("", 1), "crash");
}
