//! Witness formats, their limits, and our own witnesses.

use std::path::Path;

use loopmint_syntax::{DataModel, limits};
use loopmint_verify::{Dialect, Holds, RawInvariant, WitnessError, correctness_witness, locate};
use proptest::prelude::*;

use crate::support::{here, parsed, shown};

const PROGRAM: &str = "int main() {
  int i = 0, n = 5;
  for (int k = 0; k < n; k++) i++; while (i > 0) i--;
  do {
    // the first statement is further down
    i++;
  } while (i < n);
  while (n > 0)
  {
    while (i > 0) { i--; }
    n--;
  }
}
";

fn located(witness: &str) -> (Vec<String>, usize) {
    let found = locate(witness, &parsed(PROGRAM)).unwrap();
    (shown(&found.invariants), found.unplaced)
}

fn refusal(witness: &str) -> String {
    locate(witness, &parsed(PROGRAM)).unwrap_err().to_string()
}

/// A witness of format 2.x with these kinds, locations and values.
fn set(invariants: &[(&str, &str, &str)]) -> String {
    let item = |(kind, location, value): &(&str, &str, &str)| {
        format!(
            "  - invariant:\n      type: {kind}_invariant\n      location: {{{location}}}\n      value: {value}\n"
        )
    };
    "- entry_type: invariant_set\n  content:\n".to_owned()
        + &invariants.iter().map(item).collect::<String>()
}

/// A GraphML witness with a node for each invariant, and the line and text of an edge from it.
fn graph(nodes: &[(&str, u32, &str)]) -> String {
    let node = |(id, (invariant, line, code)): (usize, &(&str, u32, &str))| {
        format!(
            "<edge source='{id}' target='end'><data key='startline'>{line}</data>\
             <data key='sourcecode'>{code}</data></edge>\
             <node id='{id}'><data key='invariant'>{invariant}</data></node>"
        )
    };
    format!(
        "<graphml><graph>{}</graph></graphml>",
        nodes.iter().enumerate().map(node).collect::<String>()
    )
}

#[test]
fn yaml_columns_tell_loops_on_one_line_apart() {
    let witness = set(&[
        ("loop", "line: 3, column: 36", "i >= 0"),
        ("loop", "line: 3, column: 3", "i == k"),
        ("loop", "line: 3", "n == 5"),
    ]);
    assert_eq!(located(&witness), (vec!["head 3: i == k".into(), "head 3: i >= 0".into()], 1));
}

#[test]
fn a_location_invariant_counts_only_at_the_start_of_a_body() {
    let witness = set(&[
        ("location", "line: 6, column: 5", "i < n"),
        ("loop", "line: 4, column: 3", "i <= n"),
        ("location", "line: 10, column: 5", "n > 0"),
        ("location", "line: 8, column: 3", "n == 5"),
        ("location", "line: 11", "i == 0"),
        ("loop", "line: 8, function: other", "n < 9"),
    ]);
    assert_eq!(located(&witness).0, ["body 4: i < n", "head 4: i <= n", "body 9: n > 0"]);
    assert_eq!(located(&witness).1, 3);
}

#[test]
fn yaml_conjoins_and_graphml_disjoins() {
    let yaml =
        set(&[("loop", "line: 8", "n >= 0"), ("loop", "line: 8", "1"), ("loop", "line: 8", "0")]);
    assert_eq!(located(&yaml).0, ["head 9: (n >= 0) && (0)"]);
    let states = [("n == 5", 8, "[n > 0]"), ("n &lt; 5", 8, "[!(n > 0)]")];
    assert_eq!(located(&graph(&states)).0, ["head 9: (n == 5) || (n < 5)"]);
    assert_eq!(located(&graph(&[states[0], ("true", 8, "[n > 0]")])), (vec![], 0));
}

#[test]
fn format_2_1_has_entries_that_are_not_loop_invariants() {
    let witness = set(&[("loop", "line: 8", "'\\forall int j; j > n || j <= 5'")])
        + "      format: acsl_expression
  - invariant:
      type: function_contract
      location: {line: 1, function: main}
      ensures: \\result == 0
  - contract: {type: function_contract, requires: '1'}
- entry_type: ghost_instrumentation
  content:
    ghost_variables: [{name: g, initial: {value: 0}}]
    ghost_updates: []
";
    assert_eq!(located(&witness), (vec!["head 9: \\forall int j; j > n || j <= 5".into()], 0));
}

#[test]
fn format_0_1_counts_columns_from_zero() {
    let entry = |kind, line, column, text| {
        format!(
            "- entry_type: {kind}\n  location: {{line: {line}, column: {column}}}\n  {kind}:\n    string: {text}\n"
        )
    };
    let witness =
        entry("loop_invariant", 3, 35, "i >= 0") + &entry("location_invariant", 6, 4, "i < n");
    assert_eq!(located(&witness).0, ["head 3: i >= 0", "body 4: i < n"]);
}

#[test]
fn graphml_does_not_take_a_for_loops_other_clauses_for_its_head() {
    let nodes =
        [("i == 0", 3, "int k = 0;"), ("i == k + 1", 3, "k++"), ("i == k", 3, "[k &lt; n]")];
    assert_eq!(located(&graph(&nodes)), (vec!["head 3: i == k".into()], 2));
}

#[test]
fn graphml_text_may_be_spelled_in_any_xml_way() {
    let witness =
        graph(&[("<![CDATA[n < 6 &&]]> n &#62; -1 <!-- x -->&amp;&#x26;\ni", 8, "[n > 0]")]);
    assert_eq!(located(&format!("\u{feff}\n{witness}")).0, ["head 9: n < 6 && n > -1 && i"]);
}

#[test]
fn a_huge_and_deep_invariant_is_only_text() {
    let deep = format!("{}n{}", "(".repeat(40_000), " + 1234)".repeat(40_000));
    for witness in [graph(&[(&deep, 8, "[n > 0]")]), set(&[("loop", "line: 8", &deep)])] {
        assert_eq!(located(&witness).0, [format!("head 9: {deep}")]);
    }
}

#[test]
fn entities_and_aliases_cannot_blow_up() {
    let (mut entities, mut aliases) = ("<!ENTITY e0 'ha'>".to_owned(), "- a0: &a0 ha\n".to_owned());
    for level in 1..30 {
        entities += &format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(9));
        aliases += &format!("  a{level}: &a{level} [{}]\n", format!("*a{},", level - 1).repeat(9));
    }
    let xml = format!("<!DOCTYPE graphml [{entities}]>{}", graph(&[("&e29;", 8, "")]));
    assert!(refusal(&xml).contains("the entity &e29; is not one of XML's own"));
    assert!(refusal(&(aliases + "  entry_type: invariant_set")).starts_with("not a witness"));

    let first = format!("&big {}", "n + ".repeat(100_000));
    let mut copies = vec![("loop", "line: 8", first.as_str())];
    copies.extend([("loop", "line: 8", "*big"); 900]);
    assert!(refusal(&set(&copies)).starts_with("not a witness"));
}

#[test]
fn what_is_not_a_witness_is_refused_with_its_cause() {
    assert_eq!(refusal(" \n"), "not a witness: it is empty");
    assert_eq!(refusal("<html></html>"), "not a witness: line 1: it has no graph");
    assert!(refusal("<graphml>\n<graph>\n<node id='a'>").contains("line 3: it ends in the middle"));
    assert!(refusal(&"<a>".repeat(100_000)).contains("nested over 64 deep"));
    assert!(refusal(&"[".repeat(100_000)).starts_with("not a witness"));
    assert!(refusal(&set(&[("loop", "line: eight", "n")])).contains("line 5"));
    assert!(refusal(PROGRAM).starts_with("not a witness"));
    assert!(refusal("- entry_type: violation_sequence\n  content: []").contains("violation"));
    let huge = " ".repeat(limits::WITNESS_BYTES + 1);
    assert_eq!(locate(&huge, &parsed(PROGRAM)), Err(WitnessError::TooLarge));
}

#[test]
fn our_own_witness_reads_back() {
    let claim = |line, holds, predicate: &str| RawInvariant {
        line,
        predicate: predicate.into(),
        holds,
        dialect: Dialect::C,
    };
    let invariants = [
        claim(3, Holds::BodyStart, "n == 5"),
        claim(4, Holds::BodyStart, "i < n"),
        claim(9, Holds::LoopHead, "n >= 0"),
        claim(9, Holds::BodyStart, "cond == 1"),
    ];
    let write = |invariants| {
        let path = Path::new("a \"b\": #c.c");
        correctness_witness(path, b"", &parsed(PROGRAM), DataModel::Ilp32, invariants)
    };
    // Line 3 has two loops, and `cond` is not in scope.
    assert_eq!(
        located(&write(&invariants)),
        (vec!["body 4: i < n".into(), "head 9: n >= 0".into()], 0)
    );
    assert_eq!(located(&write(&[])), (vec![], 0));

    let yaml: serde_json::Value = serde_saphyr::from_str(&write(&invariants)).unwrap();
    let (task, first) = (&yaml[0]["metadata"]["task"], &yaml[0]["content"][0]["invariant"]);
    assert_eq!(task["data_model"], "ILP32");
    assert!(task["input_file_hashes"]["a \"b\": #c.c"].as_str().unwrap().starts_with("e3b0c442"));
    assert_eq!(first["type"], "location_invariant");
    assert_eq!((&first["location"]["line"], &first["location"]["column"]), (&6.into(), &5.into()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_witness_names_only_real_loops(
        format in "graphml|yml",
        edits in prop::collection::vec((0.0..1.0, 0..40usize, "[-<>&;:'\"0-9 \n*é]{0,3}"), 1..4),
    ) {
        let path = format!("tests/recordings/uautomizer-0.2.5-dev/loop-layouts.true/witness.{format}");
        let mut text: Vec<char> = std::fs::read_to_string(here(&path)).unwrap().chars().collect();
        for (share, length, insert) in edits {
            let start = (text.len() as f64 * share) as usize;
            text.splice(start..text.len().min(start + length), insert.chars());
        }
        let program = parsed(&crate::support::case("loop-layouts.true"));
        if let Ok(found) = locate(&text.iter().collect::<String>(), &program) {
            prop_assert!(found.invariants.iter().all(|it| [18, 20].contains(&it.line)));
        }
    }
}
