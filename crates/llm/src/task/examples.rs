//! Worked examples for k-shot prompts.

use std::sync::LazyLock;

use loopmint_syntax::Located;
use serde::Deserialize;

const ANSWERS: &str = include_str!("../../shots/answers.jsonl");
const PROGRAMS: [(&str, &str); 6] = [
    ("change.c", include_str!("../../shots/change.c")),
    ("stride.c", include_str!("../../shots/stride.c")),
    ("handshakes.c", include_str!("../../shots/handshakes.c")),
    ("warmup.c", include_str!("../../shots/warmup.c")),
    ("shelves.c", include_str!("../../shots/shelves.c")),
    ("tokens.c", include_str!("../../shots/tokens.c")),
];

/// A program with an invariant that proves it.
#[derive(Clone, Debug)]
pub struct Example {
    /// The C text.
    pub program: &'static str,
    /// The invariant.
    pub label: Located,
    /// How one finds it, shown in chain-of-thought prompts.
    pub reasoning: String,
}

#[derive(Deserialize)]
struct Answer {
    program: String,
    line: u32,
    predicate: String,
    reasoning: String,
    /// The invariants of earlier loops, which a whole proof needs too.
    #[serde(default)]
    earlier: Vec<Located>,
}

/// The labels that prove the example at `index` with no search.
pub(super) fn proof(index: usize) -> Vec<Located> {
    let answer = ANSWERS.lines().nth(index).and_then(|line| serde_json::from_str(line).ok());
    let Answer { line, predicate, earlier, .. } = answer.expect("the examples are tested");
    [earlier, vec![Located::new(line, predicate)]].concat()
}

/// The built-in examples. A k-shot prompt shows the first k.
pub fn examples() -> &'static [Example] {
    static EXAMPLES: LazyLock<Vec<Example>> = LazyLock::new(|| {
        let example = |line| {
            let Answer { program, line, predicate, reasoning, .. } =
                serde_json::from_str(line).ok()?;
            let (_, program) = PROGRAMS.iter().find(|(name, _)| *name == program)?;
            Some(Example { program, label: Located::new(line, predicate), reasoning })
        };
        ANSWERS.lines().map(|line| example(line).expect("the examples are tested")).collect()
    });
    &EXAMPLES
}
