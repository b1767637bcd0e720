//! Turns one program's samples into candidates with verdicts.

use loopmint_llm::task::{AnswerError, parse_answer, read_reply};
use loopmint_process::Cancel;
use loopmint_syntax::{Located, Source, limits};
use loopmint_verify::Verdict;
use loopmint_verify::check::{Admitted, Checker, Decision, Race, Rejection, Subject};

use crate::responses::Sample;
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
    readings: Vec<Candidate>,
    race: &Race<'_>,
    cancel: &Cancel,
) -> Result<Judged, EvalError> {
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut entrants: Vec<Admitted> = Vec::new();
    let mut places: Vec<usize> = Vec::new();
    // Admission runs the C compiler, which must not slow another program's timed query.
    let core = race.cores.acquire();
    for (mut candidate, index) in readings.into_iter().zip(0..) {
        let answer = candidate.line.zip(candidate.predicate.as_ref());
        let answer = answer.map(|(line, predicate)| Located::new(line, predicate));
        let same_text = |other: &Candidate| match answer {
            Some(_) => (other.line, &other.predicate) == (candidate.line, &candidate.predicate),
            None => other.response == candidate.response,
        };
        let mut twin = candidates.iter().position(same_text);
        if let (None, Some(answer)) = (twin, &answer) {
            match checker.admit(subject, answer) {
                Err(Rejection::Tool(cause)) => return Err(EvalError::Tool(cause)),
                Err(rejection) => record(&mut candidate, Decision::rejected(&rejection)),
                Ok(admitted) => {
                    twin = entrants.iter().position(|e| e.is_same(&admitted)).map(|at| places[at]);
                    if twin.is_none() {
                        candidate.trivial = admitted.is_trivial(subject);
                        candidate.restates_assertion = admitted.restates_assertion(subject);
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

    let decisions = checker.race(subject, &entrants, race, cancel);
    let is_transient = decisions.iter().any(|decision| decision.is_transient);
    for (place, decision) in places.into_iter().zip(decisions) {
        record(&mut candidates[place], decision);
    }
    Ok(Judged { candidates, is_transient })
}

/// The sample as a candidate that stays rejected until a decision is recorded.
pub fn read(sample: &Sample, index: u32, program: &Source, is_strict: bool) -> Candidate {
    let whole = sample.response.as_deref().unwrap_or_default();
    let response = &whole[..whole.floor_char_boundary(limits::REPLY_BYTES)];
    let answer = if response.len() < whole.len() {
        Err(("too-long", format!("the reply is longer than {} bytes", limits::REPLY_BYTES)))
    } else {
        let answer = match is_strict {
            true => parse_answer(response),
            false => read_reply(response, sample.truncated)
                .and_then(|mut answers| answers.pop().ok_or(AnswerError::NoAnswer)?.in_c(program)),
        };
        answer.map_err(|error| match sample.truncated && !error.is_about_the_predicate() {
            true => ("truncated", "the token limit cut the reply before its answer".to_owned()),
            false => (error.name(), error.to_string()),
        })
    };
    Candidate {
        samples: vec![index],
        response: response.to_owned(),
        line: answer.as_ref().ok().map(|answer| answer.line),
        predicate: answer.as_ref().ok().map(|answer| answer.predicate.clone()),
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
