//! The prover's entry points.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use loopmint_syntax::{Located, Predicate};

pub(crate) use crate::budget::with_stack;
use crate::budget::{Budget, Checked};
use crate::encode::system::System;
use crate::guess::plan::Scope;
use crate::ir::{Exit, Instr, ProbeId, REACHED, Role};
use crate::judge::{CLOCK, Conditions, State, truths};
use crate::label::labels;
use crate::logic::solver::Pool;
use crate::lower::{Request, lower};
use crate::prove::schedule::{decide, persist};
use crate::prove::search::{Decision, Encode, FIRST_STEPS, Search};
use crate::prove::strategies::{Induct, Spacer, Strengthen};
use crate::run::ProbedProgram;
use crate::run::fuzz::Fuzzer;
use crate::workbench::Probes;
use crate::wrapping::wrapping;
use crate::{Answer, Counterexample, Hazards, Judge, Proof, Status, Task, Unknown, Workbench};

/// The embedded verifier. One value serves any number of threads.
///
/// ```no_run
/// use std::time::Duration;
/// use loopmint_prover::{Answer, Prover, Task};
///
/// let source = "int main(void) { int i = 0; while (i < 9) { i += 3; } __VERIFIER_assert(i == 9); }";
/// let prover = Prover::new("z3".into());
/// assert!(matches!(prover.prove(&Task::new(source, Duration::from_secs(5))), Answer::True(_)));
/// ```
pub struct Prover {
    pub(crate) pool: Arc<Pool>,
    /// Whether it goes on with more work until the time is up.
    persists: bool,
}

impl std::fmt::Debug for Prover {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Prover").finish_non_exhaustive()
    }
}

/// Lowers `task`. The `watched` predicates become probes 1, 2 and so on.
pub(crate) fn prepare(
    task: &Task<'_>,
    watched: &[&Located],
    sample_probes: bool,
    budget: &Budget,
) -> Checked<ProbedProgram> {
    // A hint that is no predicate is left out, so that it cannot spoil the program's syntax.
    let hints: Vec<&Located> =
        task.hints.iter().filter(|hint| Predicate::parse(&hint.predicate).is_ok()).collect();
    let groups = [
        (watched.to_vec(), Role::Watched),
        (hints, Role::Watched),
        (task.asserted.iter().collect(), Role::Asserted),
        (task.assumed.iter().collect(), Role::Assumed),
    ];
    let (probes, mut roles): (Vec<&Located>, Vec<Role>) = groups
        .into_iter()
        .flat_map(|(group, role)| group.into_iter().map(move |it| (it, role)))
        .unzip();
    roles.insert(REACHED, Role::Watched);
    if probes.iter().any(|probe| probe.predicate.contains(['\n', '\r'])) {
        return Err(Unknown::Invalid("a predicate has more than one line".into()));
    }
    budget.check()?;
    let program = lower(&Request {
        source: task.source,
        model: task.data_model,
        probes,
        sample_probes,
        deadline: budget.deadline,
    })?;
    for (refusal, role) in program.refused.iter().zip(&mut roles) {
        match (refusal, *role) {
            (None, _) => {}
            (Some(_), Role::Watched) => *role = Role::Ignored,
            (Some(cause), _) => return Err(Unknown::Invalid(cause.clone())),
        }
    }
    Ok(ProbedProgram::new(Rc::new(program), roles))
}

/// Lowers `task` with `candidates` watched. Gives each one's probe, or why it has none.
fn watch(
    task: &Task<'_>,
    candidates: &[Located],
    budget: &Budget,
) -> Checked<(ProbedProgram, Probes)> {
    let mut watched = Vec::new();
    let mut number = |candidate| {
        watched.push(candidate);
        watched.len()
    };
    let parse = |it: &Located| Predicate::parse(&it.predicate).map_err(|error| error.to_string());
    let probes: Probes = candidates.iter().map(|it| parse(it).map(|_| number(it))).collect();
    let query = prepare(task, &watched, false, budget)?;
    let lowered = |id: ProbeId| query.program.refused[id].clone().map_or(Ok(id), Err);
    let probes = probes.into_iter().map(|probe| probe.and_then(lowered)).collect();
    Ok((query, probes))
}

impl Prover {
    /// A prover that drives the Z3 at `z3`.
    pub fn new(z3: PathBuf) -> Self {
        Self { pool: Arc::new(Pool::new(z3)), persists: true }
    }

    /// One that gives up after one pass through its strategies, for questions that are not worth
    /// all of their time. That pass is counted in work, so its answers repeat on any machine.
    pub fn brief(&self) -> Self {
        Self { pool: self.pool.clone(), persists: false }
    }

    /// Decides `task`.
    pub fn prove(&self, task: &Task<'_>) -> Answer {
        with_stack(|| self.answer(task)).unwrap_or_else(Answer::Unknown)
    }

    /// Prepares many quick questions about `candidates`, which are usually single conjuncts.
    /// A candidate that is not a valid predicate at its line is `Status::Invalid`; the rest go on.
    pub fn workbench(&self, task: &Task<'_>, candidates: &[Located]) -> Result<Workbench, Unknown> {
        with_stack(|| self.bench(System::new, task, candidates, Budget::new(task)))
    }

    /// The strict judge: which of `clauses`, at the starts of loops' bodies, are inductive together,
    /// and whether they prove the program. A loop's guard, the ranges of the types and the frame are
    /// free. Nothing is guessed, unrolled or explored, and a clause that uses up its work falls.
    /// That work is fixed, and does not depend on the task's timeout.
    pub fn judge(&self, task: &Task<'_>, clauses: &[Located]) -> Result<Judge, Unknown> {
        with_stack(|| Judge::new(self.strict_bench(task, clauses)?))
    }

    /// The conditions under which `clauses` prove the program, by the rule and with the work of
    /// [`judge`](Self::judge). No clause is dropped for failing its own.
    pub fn conditions(&self, task: &Task<'_>, clauses: &[Located]) -> Result<Conditions, Unknown> {
        with_stack(|| Conditions::of(self.strict_bench(task, clauses)?))
    }

    /// For each of `clauses`, whether it holds in each of `states`, where the state tells.
    pub fn truths(
        &self,
        task: &Task<'_>,
        clauses: &[Located],
        states: &[State],
    ) -> Result<Vec<Vec<Option<bool>>>, Unknown> {
        with_stack(|| Ok(truths(self.strict_bench(task, clauses)?, states)))
    }

    fn strict_bench(&self, task: &Task<'_>, clauses: &[Located]) -> Checked<Workbench> {
        self.bench(System::without_summaries, task, clauses, Budget::fixed(task, CLOCK))
    }

    /// Whether `clauses` would prove the program before the [`judge`](Self::judge). It is quicker
    /// where they do not.
    pub fn would_prove(&self, task: &Task<'_>, clauses: &[Located]) -> Result<bool, Unknown> {
        let budget = Budget::fixed(task, CLOCK);
        with_stack(|| {
            Judge::would_prove(self.bench(System::without_summaries, task, clauses, budget)?)
        })
    }

    /// Looks for a failing run, and for states that every proof must exclude, with fixed work.
    /// A caller who knows that the program `is_true` saves the first.
    pub fn hazards(&self, task: &Task<'_>, is_true: bool) -> Result<Hazards, Unknown> {
        let budget = Budget::fixed(task, CLOCK).share(2);
        with_stack(|| {
            let query = prepare(task, &[], false, &budget)?;
            Hazards::find(&mut Search::new(query, self.pool.clone(), budget)?, is_true)
        })
    }

    /// Whether each of `invariants` is also true when its own signed arithmetic wraps, on every run
    /// without undefined behaviour. That they hold with unbounded arithmetic is taken for granted.
    pub fn as_compiled(
        &self,
        task: &Task<'_>,
        invariants: &[Located],
    ) -> Result<Vec<Status>, Unknown> {
        with_stack(|| {
            let (budget, count) = (Budget::new(task), invariants.len());
            let twice = [invariants, invariants].concat();
            let (query, probes) = watch(task, &twice, &budget)?;
            let mut statuses: Vec<_> = probes
                .iter()
                .map(|it| it.clone().map_or_else(Status::Invalid, |_| Status::Proved))
                .collect();
            let mut program = (*query.program).clone();
            for (instr, _) in program.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
                let Instr::Probe(id, predicate) = instr else { continue };
                let Some(twin) = probes[count..].iter().position(|it| *it == Ok(*id)) else {
                    continue;
                };
                let compiled = wrapping(predicate, &program.variables);
                if compiled != *predicate {
                    (*predicate, statuses[count + twin]) = (compiled, Status::Open);
                }
            }
            if statuses.contains(&Status::Open) {
                let query = ProbedProgram::new(Rc::new(program), query.roles);
                let search = Search::new(query, self.pool.clone(), budget)?;
                Workbench::new(search, &twice, probes).settle_given(count, &mut statuses)?;
            }
            Ok(statuses.split_off(count))
        })
    }

    fn bench(
        &self,
        encode: Encode,
        task: &Task<'_>,
        candidates: &[Located],
        budget: Budget,
    ) -> Checked<Workbench> {
        let (query, probes) = watch(task, candidates, &budget)?;
        Ok(Workbench::new(
            Search::on(encode, query, self.pool.clone(), budget)?,
            candidates,
            probes,
        ))
    }

    fn answer(&self, task: &Task<'_>) -> Checked<Answer> {
        let budget = Budget::new(task);
        let budget = if self.persists { budget.first_pass() } else { budget.only_pass() };
        let mut search =
            Search::new(prepare(task, &[], false, &budget)?, self.pool.clone(), budget)?;
        let decision = if self.persists { persist(&mut search) } else { decide(&mut search) };
        let mut proof = match decision? {
            Decision::Refuted(counterexample) => return Ok(Answer::False(counterexample)),
            Decision::Proved(method) => Proof { method, ..Proof::default() },
        };
        if task.want_invariants {
            // The verdict stands even if there is no time left to describe it.
            match self.describe(&mut search, &mut proof) {
                Ok(()) | Err(Unknown::Timeout | Unknown::Inconclusive) => {}
                Err(reason) => return Err(reason),
            }
        }
        Ok(Answer::True(proof))
    }

    fn describe(&self, search: &mut Search, proof: &mut Proof) -> Checked<()> {
        proof.vacuous = self.is_vacuous(search)?;
        if proof.vacuous {
            return Ok(());
        }
        // The verdict is in, so an inductive proof is worth only a little more work.
        search.model.logic.solver.budget = search.budget().share(4);
        let spacer = Spacer { work: search.budget().work(60_000) };
        let strengthen = Strengthen { work: search.budget().work(60_000) };
        let [equalities, core, pairs, recurrences, products, all] = [
            Scope::Equalities,
            Scope::Core,
            Scope::Pairs,
            Scope::Recurrences,
            Scope::Products,
            Scope::All,
        ]
        .map(Induct);
        let deepened = search.seek_induction(&[
            &equalities,
            &core,
            &pairs,
            &recurrences,
            &products,
            &spacer,
            &all,
            &strengthen,
        ]);
        // A loop that the proof needs nothing of still gets a label.
        deepened.and_then(|()| search.attempt(&core))?;
        proof.invariants = labels(search)?;
        Ok(())
    }

    fn is_vacuous(&self, search: &Search) -> Checked<bool> {
        let program = &search.query.program;
        if !program.blocks.iter().any(|block| matches!(block.exit, Exit::Fail)) {
            return Ok(!search.query.roles.contains(&Role::Asserted));
        }
        let is_marked = program
            .blocks
            .iter()
            .flat_map(|block| &block.instrs)
            .any(|(instr, _)| matches!(instr, Instr::Probe(REACHED, _)));
        if !is_marked || search.fuzzer.violated.contains_key(&REACHED) {
            return Ok(false);
        }
        if search.explored.as_ref().is_some_and(|violated| !violated.contains(&REACHED)) {
            return Ok(true);
        }
        let mut roles = search.query.roles.clone();
        roles[REACHED] = Role::Asserted;
        let mut reach = Search::new(
            ProbedProgram::new(program.clone(), roles),
            self.pool.clone(),
            search.budget().share(4),
        )?;
        match decide(&mut reach) {
            Err(reason @ (Unknown::Cancelled | Unknown::Tool(_))) => Err(reason),
            decision => Ok(matches!(decision, Ok(Decision::Proved(_)))),
        }
    }
}

/// Looks for a failing run with the interpreter alone, for a few milliseconds.
pub fn refute(task: &Task<'_>) -> Option<Counterexample> {
    with_stack(|| {
        let budget = Budget::new(task);
        let query = prepare(task, &[], false, &budget).ok()?;
        Fuzzer::new(&query).fuzz(&query, 4 * FIRST_STEPS, &budget).ok()?
    })
}
