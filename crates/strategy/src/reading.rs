//! Takes from a reply every clause that can be used.

use std::collections::BTreeMap;

use loopmint_llm::Choice;
use loopmint_llm::task::{Answer, read_reply};
use loopmint_syntax::{Expr, Located, Predicate, limits};
use loopmint_verify::Reason;
use loopmint_verify::check::{Problem, Rejection};

/// Each clause may cost a run of the compiler, so a reply's further ones are passed over.
const MOST_CLAUSES: usize = 40;
/// A longer clause would swamp every later prompt.
const LONGEST_CLAUSE: usize = 2_000;

/// What one reply proposes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proposal {
    /// Its conjuncts that the judge lets in, each once, in the judge's spelling.
    pub clauses: Vec<Located>,
    /// What is wrong with the rest.
    pub faults: Vec<String>,
}

impl Proposal {
    /// The error is a fault of the moment.
    pub fn read(reply: &Choice, problem: &Problem) -> Result<Self, Reason> {
        let mut proposal = Self::default();
        let text = &reply.text[..reply.text.floor_char_boundary(limits::REPLY_BYTES)];
        let answers = read_reply(text, reply.truncated).unwrap_or_else(|fault| {
            proposal.faults.push(fault.to_string());
            Vec::new()
        });
        let written = answers.iter().flat_map(|it| it.clauses.iter().map(move |text| (it, text)));
        for (answer, text) in written.take(MOST_CLAUSES) {
            let Err(fault) = proposal.admit(answer, text, problem)? else { continue };
            proposal.faults.push(format!("`{}`: {fault}", shortened(text)));
            // One bad conjunct is not to take the others with it.
            for part in conjuncts(text).into_iter().filter(|it| it != text).take(MOST_CLAUSES) {
                proposal.admit(answer, part, problem)?.ok();
            }
        }
        proposal.clauses.truncate(MOST_CLAUSES);
        Ok(proposal)
    }

    fn admit(
        &mut self,
        answer: &Answer,
        text: &str,
        problem: &Problem,
    ) -> Result<Result<(), String>, Reason> {
        if text.len() > LONGEST_CLAUSE {
            return Ok(Err(format!("it is longer than {LONGEST_CLAUSE} characters")));
        }
        let mut alone = answer.clone();
        alone.clauses = vec![text.to_owned()];
        Ok(match alone.in_c(problem.subject().source()).map(|it| problem.clauses(&it)) {
            Ok(Ok(clauses)) => {
                add_new(&mut self.clauses, &clauses);
                Ok(())
            }
            Ok(Err(Rejection::Tool(cause))) => return Err(Reason::ToolFailure(cause)),
            Ok(Err(rejection)) => Err(rejection.to_string()),
            Err(fault) => Err(fault.to_string()),
        })
    }
}

/// The parts of `text` between the `&&` that stand outside all brackets.
fn conjuncts(text: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_i64);
    for (at, c) in text.char_indices() {
        depth += i64::from("([".contains(c)) - i64::from(")]".contains(c));
        if depth == 0 && at >= start && text[at..].starts_with("&&") {
            parts.push(text[start..at].trim());
            start = at + 2;
        }
    }
    parts.push(text[start..].trim());
    parts
}

/// Adds to `pool` those of `clauses` that it lacks, and says whether there were any.
pub(crate) fn add_new(pool: &mut Vec<Located>, clauses: &[Located]) -> bool {
    let before = pool.len();
    for clause in clauses {
        if !pool.contains(clause) {
            pool.push(clause.clone());
        }
    }
    pool.len() > before
}

/// The tree of a clause that was let in. One with a cast to the program's own type stays whole.
pub(crate) fn tree(clause: &Located) -> Expr {
    let whole = |_| Expr::Name(format!("({})", clause.predicate));
    Predicate::parse(&clause.predicate).map_or_else(whole, Predicate::into_expr)
}

/// `clauses` as one predicate for each loop, in the order of the lines.
pub(crate) fn joined(clauses: &[Located]) -> Vec<Located> {
    let mut by_line: BTreeMap<u32, Vec<Expr>> = BTreeMap::new();
    for clause in clauses {
        by_line.entry(clause.line).or_default().push(tree(clause));
    }
    by_line.into_iter().map(|(line, all)| Located::new(line, Expr::all(all).to_string())).collect()
}

/// As much of `text` as is said back to a model.
pub(crate) fn shortened(text: &str) -> String {
    loopmint_syntax::shortened(text, 300)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_only_outside_brackets_and_joins_with_them() {
        assert_eq!(
            conjuncts("a &&f(b && c) && é[1&&2]&&& d"),
            ["a", "f(b && c)", "é[1&&2]", "& d"]
        );
        let clauses = [(7, "a || b"), (3, "c"), (7, "(word)d > 0"), (7, "e ? f : g")];
        let whole = joined(&clauses.map(|(line, text)| Located::new(line, text)));
        let wanted = [(3, "c"), (7, "(a || b) && (word)d > 0 && (e ? f : g)")];
        assert_eq!(whole, wanted.map(|(line, text)| Located::new(line, text)));
    }
}
