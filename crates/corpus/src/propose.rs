//! A model proposes proofs for the programs that the verifier has left without a useful label.
//!
//! A proof that the strict judge accepts takes the place of the verifier's result. It is then
//! curated like any other claim, and each of its labels is proved again.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use loopmint_llm::{Client, LlmError};
use loopmint_process::Cancel;
use loopmint_store::{Batch, Id};
use loopmint_strategy::{Conversation, Plan, Proposer, StrategyError};
use loopmint_verify::check::{Cores, Scorer, Subject};

use crate::Settings;
use crate::crew::{Halt, Meter, Pool};
use crate::curate::{Dropped, Worth};
use crate::error::{CorpusError, Result};
use crate::files::ProposedBy;
use crate::records::{Done, Dropout, Extracted, Filtered, LoopLabel, Proposal};
use crate::stage::guarded;
use crate::tables::{ONLY, PROPOSED_REPLIES, Tables};

/// The origin of labels that a model proposed.
const ORIGIN: &str = "proposed";

/// The model that proposes proofs, and how it is asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proposing {
    /// The model.
    pub client: Arc<Client>,
    /// The strategy and its budget.
    pub plan: Plan,
}

impl Proposing {
    /// Asks `client` by `plan`.
    pub fn new(client: Client, plan: Plan) -> Self {
        Self { client: Arc::new(client), plan }
    }

    fn by(&self) -> ProposedBy {
        ProposedBy {
            model: self.client.endpoint().model.clone(),
            strategy: self.plan.strategy().to_string(),
        }
    }
}

/// One pass over a folder's programs.
pub(crate) struct Rescue<'a> {
    pub tables: &'a Tables<'a>,
    pub settings: &'a Settings,
    pub proposing: &'a Proposing,
    pub scorer: Scorer,
    pub cores: Cores,
    pub meter: &'a Meter<'a>,
}

impl Rescue<'_> {
    /// Asks about every program in need, and says whether any now has a proof to curate.
    pub fn run(&self, cancel: &Cancel) -> Result<bool> {
        let (client, before) = (&self.proposing.client, self.tables.spent()?);
        client.carry_over(before.usage(), before.cost);
        let wanting = self.wanting(cancel)?;
        self.meter.update(|status| status.to_propose = wanting.len() as u64);

        let (halt, rescued, setbacks) =
            (Halt::new(cancel), AtomicU64::new(0), Mutex::new(Vec::new()));
        std::thread::scope(|scope| {
            let (halt, rescued, setbacks) = (&halt, &rescued, &setbacks);
            // Most of a conversation is waiting, so more are open than there are cores.
            let pool = Pool::start(scope, client.endpoint().concurrency, halt);
            for (id, name) in wanting.iter().take_while(|_| !halt.is_set()) {
                pool.submit(move || {
                    match self.ask_about(id, name, halt)? {
                        Ok(is_rescued) => _ = rescued.fetch_add(is_rescued.into(), Relaxed),
                        Err(why) => setbacks
                            .lock()
                            .unwrap_or_else(PoisonError::into_inner)
                            .push((name, why)),
                    }
                    self.meter.update(|status| {
                        (status.proposed, status.spent) =
                            (status.proposed + 1, Some(client.spent()));
                    });
                    Ok(())
                });
            }
        });
        halt.into_result()?;

        let (rescued, asked) = (rescued.into_inner(), wanting.len());
        if asked > 0 {
            tracing::info!(
                "Programs that {} proved: {rescued} of {asked}",
                client.endpoint().model
            );
        }
        self.conclude(&setbacks.into_inner().unwrap_or_else(PoisonError::into_inner), asked)?;
        Ok(rescued > 0)
    }

    /// Says what kept conversations from their ends, and notes whether another run could do more.
    fn conclude(&self, setbacks: &[(&String, Dropout)], asked: usize) -> Result<()> {
        let is_budget = |why: &Dropout| why.reason == LlmError::Budget(String::new()).name();
        if let Some((_, why)) = setbacks.iter().find(|(_, why)| is_budget(why)) {
            tracing::warn!("proposing stopped: {}; raise the limit to carry on", why.detail);
        }
        let failed: Vec<_> = setbacks.iter().filter(|(_, why)| !is_budget(why)).collect();
        if let Some((name, why)) = failed.first() {
            if failed.len() == asked && self.tables.proposed_replies.count()? == 0 {
                return Err(CorpusError::NoAnswers(why.detail.clone()));
            }
            let (count, cause) = (failed.len(), &why.detail);
            tracing::warn!(
                "proposals left unfinished: {count}, such as {name} ({cause}); repeat the command to ask again"
            );
        }
        Ok(self.tables.is_proposing.put(ONLY, &failed.iter().any(|(_, why)| why.is_transient))?)
    }

    /// The programs that lack a useful label, and that this model and plan have not had.
    fn wanting(&self, cancel: &Cancel) -> Result<Vec<(Id, String)>> {
        let (tables, mut wanting) = (self.tables, Vec::new());
        for record in tables.splits.iter() {
            if cancel.is_cancelled() {
                return Err(CorpusError::Cancelled);
            }
            for part in record?.1.parts {
                let Ok(id) = part.program else { continue };
                let is_same = |it: Proposal| {
                    it.is_proof
                        || (it.by, it.plan) == (self.proposing.by(), self.proposing.plan.id())
                };
                if self.is_wanting(id.as_str())?
                    && !tables.proposals.get(id.as_str())?.is_some_and(is_same)
                {
                    wanting.push((id, part.name));
                }
            }
        }
        Ok(wanting)
    }

    fn is_wanting(&self, id: &str) -> Result<bool> {
        let Some(Done { result: Ok(filtered), .. }) = self.tables.verdicts.get(id)? else {
            return Ok(false);
        };
        // Another proof would be cut down to a copy of the assertion again.
        let is_settled = |each: &LoopLabel| {
            let worth = each.assessment.map(|it| it.worth);
            matches!(
                worth,
                Some(
                    Worth::Useful
                        | Worth::CopiesAssertion
                        | Worth::NeedsNoInvariant
                        | Worth::Unjudged
                )
            )
        };
        Ok(match self.tables.labels.get(id)?.map(|done| done.result) {
            Some(Ok(loops)) => {
                !loops.iter().any(is_settled) && !loops.iter().all(LoopLabel::is_unasked)
            }
            Some(Err(dropout)) => !dropout.is_transient,
            None => filtered.doubt.is_some(),
        })
    }

    /// Whether the model proves the program, or else why its conversation has no end.
    fn ask_about(&self, id: &Id, name: &str, halt: &Halt) -> Result<Result<bool, Dropout>> {
        let (tables, key) = (self.tables, id.as_str());
        let converse = || self.converse(id, halt);
        let result = guarded(tables.store, &format!("propose/{id}"), name, converse)?.result;
        let (conversation, is_proof) = match result {
            _ if halt.is_set() => return Ok(Ok(false)),
            Ok(held) => held,
            Err(why) => return Ok(Err(why)),
        };
        let (by, requests) = (self.proposing.by(), conversation.turns.len());
        let mut batch = Batch::new();
        if is_proof {
            let found = Extracted {
                proposed_by: Some(by.clone()),
                ..Extracted::proposed(ORIGIN, conversation.answer)
            };
            let seconds = tables.verdicts.require(key)?.seconds;
            let verdict = Filtered { doubt: None, found: found.clone(), witness: None };
            tables.verdicts.put_in(&mut batch, key, &Done { result: Ok(verdict), seconds })?;
            tables.invariants.put_in(&mut batch, key, &Done { result: Ok(found), seconds: 0.0 })?;
            [&tables.labels, &tables.fillers].iter().for_each(|it| it.delete_in(&mut batch, key));
            [&tables.near_misses, &tables.filler_misses]
                .iter()
                .for_each(|it| it.delete_in(&mut batch, key));
        }
        let proposal = Proposal { by, plan: self.proposing.plan.id(), requests, is_proof };
        tables.proposals.put_in(&mut batch, key, &proposal)?;
        tables.store.commit(batch)?;
        Ok(Ok(is_proof))
    }

    /// The conversation, and whether the judge takes its answer for a proof.
    fn converse(&self, id: &Id, halt: &Halt) -> Result<(Conversation, bool), Dropout> {
        let Self { tables, proposing, scorer, cores, .. } = self;
        let cancel = halt.as_cancel();
        let fail = |error: CorpusError| {
            halt.fail(error);
            Dropout::from(Dropped::Cancelled)
        };
        let program = tables.programs.require(id.as_str()).map_err(|error| fail(error.into()))?;
        let core = cores.acquire();
        let subject =
            Subject::within(&program.text, program.data_model, false, self.settings.time_limit());
        let subject = match subject.map_err(Dropped::from) {
            Err(why) if why.is_transient() => return Err(why.into()),
            Err(_) => return Ok(Default::default()),
            Ok(subject) => subject,
        };
        // No answer could give a row, so none is paid for.
        if scorer.prepare(&subject, cancel).map_err(Dropped::from)?.needs_invariant() != Some(true)
            || subject.points().is_empty()
        {
            return Ok(Default::default());
        }
        drop(core);

        let Proposing { client, plan } = proposing;
        let proposer = Proposer {
            plan,
            client,
            scorer,
            cores,
            store: tables.store,
            replies: PROPOSED_REPLIES,
        };
        let conversation = proposer.converse(&subject, 0, cancel).map_err(|error| match error {
            StrategyError::Endpoint(error)
                if matches!(error, LlmError::Budget(_) | LlmError::Cancelled)
                    || !error.is_fatal() =>
            {
                Dropout { is_transient: !error.is_lasting(), ..Dropout::new(error.name(), error) }
            }
            StrategyError::Endpoint(error) => fail(error.into()),
            StrategyError::Store(error) => fail(error.into()),
            StrategyError::Prompt(error) => fail(error.into()),
            error => Dropout::transient("tool-failure", error),
        })?;
        let _core = cores.acquire();
        let is_proof = scorer.proves_what_is_reached(&subject, &conversation.answer, cancel);
        Ok((conversation, is_proof.map_err(Dropped::from)?))
    }
}
