//! The published programs, where `LOOPMINT_TEST_DATA` says that they are.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use loopmint_syntax::{Predicate, Source, decode};

use crate::points;

fn data(test: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("LOOPMINT_TEST_DATA");
    if folder.is_none() {
        let _ = writeln!(std::io::stderr(), "skipped: {test} needs LOOPMINT_TEST_DATA");
    }
    folder.map(Into::into)
}

fn read(path: &Path) -> Source {
    let text = decode(&std::fs::read(path).unwrap()).unwrap();
    Source::parse(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

#[test]
fn insertion_points_are_those_of_the_published_harness() {
    let Some(data) = data("insertion points") else { return };
    let published = std::fs::read(data.join("benchmark/insertion_points.json")).unwrap();
    let published: BTreeMap<String, Vec<u32>> = serde_json::from_slice(&published).unwrap();
    let mut differences = Vec::new();
    for (name, mut expected) in published.clone() {
        let normalized = read(&data.join("benchmark/programs").join(&name)).normalized().unwrap();
        let found = points(&normalized.source);
        expected.sort_unstable();
        if found != expected {
            differences.push(format!("{name}: {found:?}, published {expected:?}"));
        }
    }
    assert_eq!(published.len(), 866);
    // Here a macro holds a loop. The harness offers a line in the middle of the `#define`, where
    // nothing can be inserted; we write the macro's use out, which adds one line.
    let explained = [
        "dll-optional-2_2.c: [45, 50, 57], published [26, 49, 56]",
        "sll-optional-2_2.c: [42, 47, 54], published [25, 46, 53]",
    ];
    assert_eq!(differences, explained);
}

#[test]
fn generated_programs_parse_and_split() {
    let Some(data) = data("generated programs") else { return };
    let mut by_count = BTreeMap::<usize, usize>::new();
    for entry in std::fs::read_dir(data.join("generated/programs")).unwrap() {
        let path = entry.unwrap().path();
        let source = read(&path).normalized().unwrap().source;
        *by_count.entry(source.assertions().len()).or_default() += 1;
        let bare = crate::parse(&source.without_assertions());
        assert_eq!((bare.assertions().len(), points(&bare)), (0, points(&source)), "{path:?}");
    }
    // The authors' own split left some assertions in, such as those followed by a comment,
    // and one whose helper fails by `__assert_fail`.
    assert_eq!(by_count, BTreeMap::from([(1, 2711), (2, 130), (3, 12)]));
}

#[test]
fn raw_labels_survive_printing() {
    let Some(data) = data("raw labels") else { return };
    let labels = std::fs::read(data.join("generated/invariants.json")).unwrap();
    let labels: BTreeMap<String, Vec<serde_json::Value>> = serde_json::from_slice(&labels).unwrap();
    let texts = labels.values().flatten().map(|label| label["invariant"].as_str().unwrap());
    let parsed: Vec<_> = texts.filter_map(|text| Predicate::parse(text).ok()).collect();
    println!("{} raw labels are C", parsed.len());
    assert!(parsed.len() > 3000);
    for predicate in parsed {
        assert_eq!(Predicate::parse(&predicate.to_string()).as_ref(), Ok(&predicate));
    }
}
