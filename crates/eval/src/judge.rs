//! Turns one program's samples into candidates with verdicts.

use loopmint_llm::task;
use loopmint_process::Cancel;
use loopmint_verify::Verdict;
use loopmint_verify::check::{Admitted, Checker, Decision, Race, Rejection, Subject};

use crate::reading::Reading;
use crate::{Candidate, Conclusion, EvalError};

/// The verified candidates of one program.
pub struct Judged {
    pub candidates: Vec<Candidate>,
    /// Whether another try may give another result.
    pub is_transient: bool,
}

/// Merges the samples that say the same, and races the distinct answers.
pub fn judge(
    checker: &Checker,
    subject: &Subject,
    readings: &[Reading],
    race: &Race<'_>,
    cancel: &Cancel,
) -> Result<Judged, EvalError> {
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut entrants: Vec<Vec<Admitted>> = Vec::new();
    let mut places: Vec<usize> = Vec::new();
    // Admission runs the C compiler, which must not slow another program's timed query.
    let core = race.cores.acquire();
    for (reading, index) in readings.iter().zip(0..) {
        let (mut candidate, answer) = (unjudged(reading, index), reading.answer.as_ref().ok());
        let same_text = |other: &Candidate| match answer {
            Some(_) => (other.line, &other.predicate) == (candidate.line, &candidate.predicate),
            None => other.response == candidate.response,
        };
        let mut twin = candidates.iter().position(same_text);
        if let (None, Some(answer)) = (twin, answer) {
            match answer.iter().map(|it| checker.admit(subject, it)).collect::<Result<Vec<_>, _>>()
            {
                Err(Rejection::Tool(cause)) => return Err(EvalError::Tool(cause)),
                Err(rejection) => record(&mut candidate, Decision::rejected(&rejection)),
                Ok(admitted) => {
                    let is_same = |other: &Vec<Admitted>| {
                        other.len() == admitted.len()
                            && other.iter().zip(&admitted).all(|(a, b)| a.is_same(b))
                    };
                    twin = entrants.iter().position(is_same).map(|at| places[at]);
                    if twin.is_none() {
                        candidate.trivial = admitted.iter().all(|it| it.is_trivial(subject));
                        candidate.restates_assertion =
                            admitted.iter().all(|it| it.restates_assertion(subject));
                        places.push(candidates.len());
                        entrants.push(admitted);
                    }
                }
            }
        }
        match twin {
            Some(twin) => candidates[twin].samples.push(index),
            None => candidates.push(candidate),
        }
    }
    drop(core);

    let decisions = checker.race_sets(subject, &entrants, race, cancel);
    let is_transient = decisions.iter().any(|decision| decision.is_transient);
    for (place, decision) in places.into_iter().zip(decisions) {
        record(&mut candidates[place], decision);
    }
    Ok(Judged { candidates, is_transient })
}

/// The reading as a candidate that stays rejected until a decision is recorded.
fn unjudged(Reading { response, answer }: &Reading, index: u32) -> Candidate {
    let (line, predicate) = match answer.as_deref() {
        Ok([only]) => (Some(only.line), Some(only.predicate.clone())),
        several => (None, several.ok().map(task::answers)),
    };
    Candidate {
        samples: vec![index],
        response: response.clone(),
        line,
        predicate,
        outcome: Conclusion::Rejected,
        invariant: Verdict::Unknown,
        goal: Verdict::Unknown,
        cause: answer.as_ref().err().map(|(cause, _)| (*cause).to_owned()),
        reason: answer.as_ref().err().map(|(_, reason)| reason.clone()),
        invariant_seconds: 0.0,
        goal_seconds: 0.0,
        trivial: false,
        restates_assertion: false,
    }
}

fn record(candidate: &mut Candidate, decision: Decision) {
    candidate.outcome = decision.outcome;
    candidate.invariant = decision.invariant;
    candidate.goal = decision.goal;
    candidate.cause = decision.cause;
    candidate.reason = decision.reason;
    candidate.invariant_seconds = decision.invariant_seconds;
    candidate.goal_seconds = decision.goal_seconds;
}

/// The index of the candidate that decided first or, if none did, of the one that came closest.
pub fn choose(candidates: &[Candidate]) -> Option<usize> {
    let best = candidates.iter().enumerate().min_by(|(_, a), (_, b)| match a.failure() {
        None if b.failure().is_none() => a.seconds().total_cmp(&b.seconds()),
        failure => failure.cmp(&b.failure()),
    });
    best.map(|(index, _)| index)
}
