//! All that a strategy can do: ask the model, ask the judge, and keep an answer.

use std::time::Instant;

use loopmint_llm::task::{self, TemplateError};
use loopmint_llm::{LlmError, Message, Reply, Request, seems_cut};
use loopmint_process::Cancel;
use loopmint_syntax::Located;
use loopmint_verify::Reason;
use loopmint_verify::check::{
    BreachKind, Conditions, Cores, Gap, Problem, Score, ScoreStatus, Scorer, State, Subject,
};
use minijinja::{Value, context};

use crate::reading::{Proposal, joined, shortened};
use crate::{Conversation, Ending, Plan, StrategyError, Turn};

/// Stands in for the papers' time limits, which would make a conversation depend on the machine.
const CHECKS_A_REQUEST: u32 = 10;
const FINDINGS_A_TURN: usize = 12;

/// The step that puts the task's question and nothing else, whatever the strategy.
pub(crate) const ONCE: &str = "ask-once";

/// Gives a reply to each request.
pub(crate) type Model<'a> = dyn Fn(&[Request]) -> Result<Vec<Reply>, StrategyError> + 'a;

/// Why a strategy does not go on.
pub(crate) enum Stop {
    Ended(Ending),
    Failed(StrategyError),
}

pub(crate) type Step<T> = Result<T, Stop>;

impl From<TemplateError> for Stop {
    fn from(error: TemplateError) -> Self {
        Self::Failed(error.into())
    }
}

/// What a request says after the task's own question.
pub(crate) struct Question<'q> {
    /// The strategy's name for it, which its template gets too.
    pub step: &'static str,
    /// The answer that it is about, which is shown as the model's.
    pub about: &'q [Located],
    /// The template's other variables.
    pub values: Value,
}

impl Question<'_> {
    pub fn plain(step: &'static str) -> Self {
        Self { step, about: &[], values: context! {} }
    }
}

/// One conversation in progress.
pub(crate) struct Session<'a> {
    plan: &'a Plan,
    model: &'a Model<'a>,
    scorer: &'a Scorer,
    cores: &'a Cores,
    cancel: &'a Cancel,
    problem: Problem,
    opening: Vec<Message>,
    first_seed: u64,
    /// The clauses that the strategy would end with now.
    kept: Vec<Located>,
    /// The latest that the model gave, which stand in if it keeps none.
    latest: Vec<Located>,
    record: Conversation,
}

impl<'a> Session<'a> {
    pub fn open(
        plan: &'a Plan,
        model: &'a Model<'a>,
        (scorer, cores): (&'a Scorer, &'a Cores),
        subject: &Subject,
        repeat: u32,
        cancel: &'a Cancel,
    ) -> Result<Self, StrategyError> {
        let _core = cores.acquire();
        let text = subject.source().text();
        let text = if plan.blank_hints { task::without_hints(text, &[]) } else { text.into() };
        let first_seed = plan.seed.wrapping_add(repeat.into());
        Ok(Self {
            problem: scorer.prepare(subject, cancel).map_err(StrategyError::Judge)?,
            opening: task::prompt(&plan.templates, &text, &subject.points(), &plan.style)?,
            first_seed: first_seed.wrapping_mul(Plan::MOST_REQUESTS.into()),
            kept: Vec::new(),
            latest: Vec::new(),
            record: Conversation::default(),
            plan,
            model,
            scorer,
            cores,
            cancel,
        })
    }

    pub fn close(self, ended: Step<Ending>) -> Result<Conversation, StrategyError> {
        let ending = match ended {
            Err(Stop::Failed(error)) => return Err(error),
            // Work that was cut short may look like a weaker result.
            _ if self.cancel.is_cancelled() => return Err(LlmError::Cancelled.into()),
            Ok(ending) | Err(Stop::Ended(ending)) => ending,
        };
        let answer = joined(if self.kept.is_empty() { &self.latest } else { &self.kept });
        Ok(Conversation { answer, ending, ..self.record })
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The requests that it may make in all.
    pub fn budget(&self) -> u32 {
        self.plan.max_requests.clamp(1, Plan::MOST_REQUESTS)
    }

    pub fn requests_left(&self) -> u32 {
        self.budget().saturating_sub(self.record.turns.len() as u32)
    }

    /// Makes `clauses` the final answer, unless others are kept later.
    pub fn keep(&mut self, clauses: &[Located]) {
        self.kept = clauses.to_vec();
    }

    /// Draws one sample.
    pub fn ask(&mut self, question: &Question<'_>) -> Step<Proposal> {
        Ok(self.draw(question, 1)?.pop().unwrap_or_default())
    }

    /// Draws `samples` at once, or as many as the budget has left.
    pub fn draw(&mut self, question: &Question<'_>, samples: u32) -> Step<Vec<Proposal>> {
        let made = self.record.turns.len() as u32;
        if self.requests_left() == 0 {
            return Err(Stop::Ended(Ending::OutOfRequests));
        }
        let Question { step, about, values } = question;
        let prompt = match *step {
            ONCE => String::new(),
            _ => self.plan.wording.render(context! { step, ..values.clone() })?,
        };
        let shown = (!about.is_empty()).then(|| task::answers(&joined(about)));
        let mut messages = self.opening.clone();
        match (&shown, messages.last_mut()) {
            (Some(answer), _) => {
                messages.extend([Message::assistant(answer), Message::user(&prompt)])
            }
            (None, Some(last)) if !prompt.is_empty() => last.content += &format!("\n\n{prompt}"),
            _ => {}
        }
        let request = |turn: u32| Request {
            temperature: Some(self.plan.temperature()),
            max_output_tokens: self.plan.max_output_tokens,
            seed: Some(self.first_seed.wrapping_add(turn.into())),
            ..Request::new(messages.clone())
        };
        let requests: Vec<_> = (made..self.budget().min(made + samples)).map(request).collect();
        let replies = (self.model)(&requests).map_err(|error| match error {
            StrategyError::Endpoint(LlmError::Refused(cause)) if made > 0 => {
                self.note(format!("the server refused the next request: {cause}"));
                Stop::Ended(Ending::Refused)
            }
            error => Stop::Failed(error),
        })?;

        self.record.seconds += replies.iter().map(|it| it.seconds).fold(0.0, f64::max);
        let mut proposals = Vec::new();
        for Reply { choices, usage, cost, .. } in replies {
            let Some(choice) = choices.into_iter().next() else { continue };
            let proposal = self.work(|_, problem, _| Proposal::read(&choice, problem))?;
            let proposal = proposal.unwrap_or_default();
            self.record.turns.push(Turn {
                step: (*step).to_owned(),
                shown: shown.clone(),
                prompt: prompt.clone(),
                reply: choice.text,
                truncated: choice.truncated,
                prompt_cut: seems_cut(&messages, usage.input_tokens),
                usage,
                cost,
                findings: Vec::new(),
            });
            proposal.faults.iter().for_each(|fault| self.note(fault.clone()));
            if !proposal.clauses.is_empty() {
                self.latest.clone_from(&proposal.clauses);
            }
            proposals.push(proposal);
        }
        Ok(proposals)
    }

    /// Houdini: which of `clauses` stand together, and whether those prove the program.
    pub fn judge(&mut self, clauses: &[Located]) -> Step<Score> {
        self.count_check()?;
        let score = self.work(|scorer, problem, cancel| scorer.score(problem, clauses, cancel))?;
        let score = score.unwrap_or_else(|reason| Score::unknown(reason.to_string()));
        let standing = score.clauses.iter().filter(|it| it.status.stands()).count();
        let outcome = match score.status {
            ScoreStatus::Proved => "they imply the assertions",
            _ => score.reason.as_deref().unwrap_or_default(),
        };
        self.note(format!("{}: {standing} of {} stand; {outcome}", listed(clauses), clauses.len()));
        // A run that is evidence against no clause is one against the program.
        let run = score.counterexample.as_ref().filter(|it| it.kind == BreachKind::Run);
        if run.is_some() && score.clauses.iter().all(|it| it.counterexample.as_ref() != run) {
            return Err(Stop::Ended(Ending::ProgramFalse));
        }
        Ok(score)
    }

    /// What is left to prove if all of `clauses` are assumed, unless they are beyond the judge.
    pub fn conditions(&mut self, clauses: &[Located]) -> Step<Option<Conditions>> {
        self.count_check()?;
        let found =
            self.work(|scorer, problem, cancel| scorer.conditions(problem, clauses, cancel))?;
        let outcome = match &found {
            Err(reason) => reason.to_string(),
            Ok(Conditions { failure: Some(run), .. }) => {
                self.note(format!("the program is false: line {} fails", run.line));
                return Err(Stop::Ended(Ending::ProgramFalse));
            }
            Ok(found) => match (found.refuted.iter().position(Option::is_some), found.gaps.first())
            {
                (Some(index), _) => format!("`{}` is false on a run", clauses[index].predicate),
                (None, Some(gap)) => described(gap, clauses),
                (None, None) => "nothing is left to prove".to_owned(),
            },
        };
        self.note(format!("{}: {}", listed(clauses), shortened(&outcome)));
        Ok(found.ok())
    }

    /// For each of `clauses`, whether it holds in each of `states`, where that can be told.
    pub fn truths(
        &mut self,
        clauses: &[Located],
        states: &[State],
    ) -> Step<Vec<Vec<Option<bool>>>> {
        let unknown = || vec![vec![None; states.len()]; clauses.len()];
        if clauses.is_empty() || states.is_empty() {
            return Ok(unknown());
        }
        let found =
            self.work(|scorer, problem, cancel| scorer.truths(problem, clauses, states, cancel));
        Ok(found?.unwrap_or_else(|_| unknown()))
    }

    fn count_check(&mut self) -> Step<()> {
        if self.record.checks >= self.budget().max(Plan::DEFAULT_REQUESTS) * CHECKS_A_REQUEST {
            return Err(Stop::Ended(Ending::OutOfChecks));
        }
        self.record.checks += 1;
        Ok(())
    }

    /// Does `work` on a core and on the clock. Only a fault of the moment stops the strategy.
    fn work<T>(
        &mut self,
        work: impl FnOnce(&Scorer, &Problem, &Cancel) -> Result<T, Reason>,
    ) -> Step<Result<T, Reason>> {
        let (_core, start) = (self.cores.acquire(), Instant::now());
        let result = work(self.scorer, &self.problem, self.cancel);
        self.record.seconds += start.elapsed().as_secs_f64();
        match result {
            Err(reason) if reason.is_transient() => Err(Stop::Failed(StrategyError::Judge(reason))),
            result => Ok(result),
        }
    }

    fn note(&mut self, finding: String) {
        let Some(Turn { findings, .. }) = self.record.turns.last_mut() else { return };
        findings.truncate(FINDINGS_A_TURN - 1);
        findings.push(finding);
    }
}

fn listed(clauses: &[Located]) -> String {
    let each = joined(clauses).into_iter().map(|it| format!("line {}: {}", it.line, it.predicate));
    format!("[{}]", shortened(&each.collect::<Vec<_>>().join("; ")))
}

fn described(gap: &Gap, clauses: &[Located]) -> String {
    let what =
        gap.clause.map_or("an assertion".into(), |it| format!("`{}`", clauses[it].predicate));
    let from = gap.from.map_or("on entry".into(), |line| format!("going on from line {line}"));
    let state = assignment(gap).map(|state| format!(" with {state}")).unwrap_or_default();
    format!("{what} is not shown {from}{state}")
}

/// The first state of `gap`, as in `i = 0, n = 2`.
pub(crate) fn assignment(gap: &Gap) -> Option<String> {
    let values = gap.before.as_ref().or(gap.after.as_ref())?.values.iter();
    let values: Vec<_> = values.map(|(name, value)| format!("{name} = {value}")).collect();
    (!values.is_empty()).then(|| shortened(&values.join(", ")))
}
