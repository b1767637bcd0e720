//! The filter stage: keeps the programs that compile, are true, and reach their assertion.

use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_process::cc;
use loopmint_verify::check::{Scorer, Subject};
use loopmint_verify::{Outcome, Query, Reason, Verdict, Verifier};

use crate::curate::Dropped;
use crate::extract::proof_for;
use crate::records::{Dropout, Extracted, Filtered, Original, Program};

/// The origin of labels that a program was built around.
const GENERATOR: &str = "generator";

/// With a `judge`, a proof that came with the `original` is checked before any search.
pub(crate) fn filter(
    (program, original): (&Program, &Original),
    judge: Option<&Scorer>,
    verifier: &dyn Verifier,
    timeout: Duration,
    cancel: &Cancel,
) -> Result<Filtered, Dropout> {
    cc::compiles_within(&program.text, program.data_model, timeout)?;
    if let Some(judge) = judge.filter(|_| !original.proof.is_empty()) {
        let proof = proof_for(program, original)?;
        let subject = Subject::within(&program.text, program.data_model, false, timeout);
        let is_true = subject.map(|it| judge.proves_what_is_reached(&it, &proof, cancel));
        if is_true.map_err(Dropped::from)?.map_err(Dropped::from)? {
            let found = Extracted::proposed(GENERATOR, proof);
            return Ok(Filtered { doubt: None, found, witness: None });
        }
    }
    let mut query = Query::new(&program.text, timeout);
    query.data_model = program.data_model;
    query.cancel = cancel.clone();
    query.want_invariants = true;
    sift(verifier.verify(&query))
}

fn sift(outcome: Outcome) -> Result<Filtered, Dropout> {
    let doubt = match outcome.verdict {
        Verdict::True if outcome.vacuous => {
            return Err(Dropout::new("vacuous", "no run reaches the assertion"));
        }
        Verdict::True => None,
        Verdict::False => {
            let detail = outcome.counterexample.map(|run| {
                let inputs: Vec<_> = run.inputs.into_iter().map(|input| input.value).collect();
                format!("line {} fails on the inputs [{}]", run.line, inputs.join(", "))
            });
            return Err(Dropout::new("false", detail.unwrap_or_default()));
        }
        Verdict::Unknown => {
            let reason = outcome.reason.unwrap_or(Reason::Inconclusive);
            let (name, detail) = (reason.name(), reason.detail().unwrap_or_default());
            match reason {
                _ if reason.is_transient() => {
                    return Err(Dropout::transient(name, detail));
                }
                Reason::Invalid(_) | Reason::Disagreement(_) => {
                    return Err(Dropout::new(name, detail));
                }
                _ => Some(Dropout::new(name, detail)),
            }
        }
    };
    let (verifier, invariants) = (Some(outcome.verifier), outcome.invariants);
    let found = Extracted { verifier, invariants, ..Extracted::default() };
    Ok(Filtered { doubt, found, witness: outcome.witness })
}

/// The program's result if it goes on.
///
/// One that came with labels has another verifier's word for it, so ours need not repeat the
/// proof, as long as it does not object. Its labels are proved on their own like any others.
pub(crate) fn passed(
    result: Result<Filtered, Dropout>,
    came_with_labels: bool,
) -> Result<Filtered, Dropout> {
    match result? {
        Filtered { doubt: Some(doubt), .. } if !came_with_labels => Err(doubt),
        filtered => Ok(filtered),
    }
}
