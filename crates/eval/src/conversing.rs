//! Gets each program's answer from a strategy's conversation.

use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};

use loopmint_llm::{LlmError, task};
use loopmint_process::Cancel;
use loopmint_strategy::{Conversation, Ending, Proposer, StrategyError};
use loopmint_verify::Entry;
use serde::{Deserialize, Serialize};

use crate::benchmark::{Program, file_id};
use crate::model::Fault;
use crate::responses::Sample;
use crate::{EvalError, Instance, Options, Progress, parallel};

/// Why a conversation is not finished, by its program and repeat.
pub type Unfinished = HashMap<(String, u32), Fault>;

/// `conversations` in `summary.json`. The counts are sums over all programs and repeats.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConversationSummary {
    /// The budget of one program.
    pub max_requests: u32,
    /// The requests that were answered.
    pub requests: u64,
    /// The questions to the judge.
    pub checks: u64,
    /// The conversations, by why they ended.
    pub endings: BTreeMap<Ending, usize>,
}

impl ConversationSummary {
    pub(crate) fn of(instances: &[Instance], max_requests: u32) -> Self {
        let mut summary = Self { max_requests, ..Self::default() };
        for conversation in instances.iter().flat_map(|it| &it.conversation) {
            summary.requests += conversation.turns.len() as u64;
            summary.checks += u64::from(conversation.checks);
            *summary.endings.entry(conversation.ending).or_default() += 1;
        }
        summary
    }
}

/// Holds every conversation that the folder lacks, as many at once as the endpoint takes requests.
pub fn hold_all(
    proposer: Proposer<'_>,
    files: &[&Entry],
    options: &Options,
    cancel: &Cancel,
    report: &(dyn Fn(Progress) + Sync),
) -> Result<Unfinished, EvalError> {
    let repeats = |entry| (0..options.repeats).map(move |repeat| (entry, repeat));
    let all: Vec<(&Entry, u32)> = files.iter().copied().flat_map(repeats).collect();
    let threads = proposer.client.endpoint().concurrency;
    let faults = parallel::map(&all, threads, cancel, |&(entry, repeat), cancel| {
        let fault = hold(proposer, entry, repeat, options, cancel)?;
        report(Progress::Asked { total: all.len(), spent: proposer.client.spent() });
        Ok(fault.map(|fault| ((entry.file.name.clone(), repeat), fault)))
    })?;
    Ok(faults.into_iter().flatten().collect())
}

/// Gives the reason if this one conversation could not be finished.
fn hold(
    proposer: Proposer<'_>,
    entry: &Entry,
    repeat: u32,
    options: &Options,
    cancel: &Cancel,
) -> Result<Option<Fault>, EvalError> {
    let work = || {
        let core = proposer.cores.acquire();
        let Ok(program) = Program::load(entry, options)? else { return Ok(None) };
        drop(core);
        match proposer.converse(&program.subject, repeat, cancel) {
            Ok(_) => Ok(None),
            Err(_) if cancel.is_cancelled() => Err(EvalError::Interrupted),
            // The conversations that are paid for are still worth verifying.
            Err(StrategyError::Endpoint(LlmError::Budget(cause))) => {
                Ok(Some(Fault::passing(cause)))
            }
            Err(StrategyError::Endpoint(error)) if error.is_fatal() => Err(error.into()),
            Err(StrategyError::Endpoint(error)) => {
                Ok(Some(Fault::of(&error, proposer.client.spent().usage.total() > 0)))
            }
            Err(StrategyError::Store(error)) => Err(error.into()),
            Err(StrategyError::Prompt(error)) => Err(error.into()),
            Err(error) => Ok(Some(Fault::passing(error))),
        }
    };
    let key = format!("converse/{}/{}/{repeat}", file_id(entry), proposer.plan.id());
    match proposer.store.guard(&key, &entry.file.name, || catch_unwind(AssertUnwindSafe(work)))? {
        Ok(Ok(held)) => held,
        Ok(Err(_)) => Ok(Some(Fault::passing("Loopmint panicked on it, which is a bug"))),
        Err(set_aside) => Ok(Some(Fault::passing(set_aside))),
    }
}

/// The final answer as one sample, which has the cost of all turns. A conversation without an
/// answer gives its last reply, to be rejected for what is wrong with that.
pub fn sample(conversation: &Conversation, program: &str, repeat: u32) -> Sample {
    let last = conversation.turns.last().filter(|_| conversation.answer.is_empty());
    let spent = conversation.spent();
    Sample {
        program: program.to_owned(),
        repeat: Some(repeat),
        response: Some(
            last.map_or_else(|| task::answers(&conversation.answer), |it| it.reply.clone()),
        ),
        truncated: last.is_some_and(|it| it.truncated),
        seconds: Some(conversation.seconds),
        input_tokens: spent.usage.input_tokens,
        output_tokens: spent.usage.output_tokens,
        cost: spent.cost,
    }
}
