//! The first offline generator, which the run folders that it made still use.
//! [`constructive`](crate::constructive) has taken its place in new ones.
//!
//! It reads three seeds, gives them other constants, and wires parts of two into the loops of the
//! third. It then runs the result in the prover's interpreter, and asserts facts that held on
//! every run. Those are guesses: the filter stage decides which are true.

mod ast;
mod compose;
mod donor;
mod equation;
mod mutate;
mod outline;
mod print;
mod propose;
mod read;
mod slice;
mod stress;

use rand::Rng;

use self::ast::{Program, Stmt};
use self::compose::Draft;
use self::propose::Proposal;
use crate::Seed;
use crate::random::{Purpose, Random, random};

/// Composing is cheap, and often fails because the parts do not fit.
const MOST_DRAFTS: usize = 60;
/// Sampling is what takes the time.
const MOST_SAMPLINGS: usize = 6;

/// Why three seeds gave no program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Barren {
    /// None of them has a loop over integers that `main` reaches.
    #[error("none of the three seeds has a loop over integers")]
    NoIntegerLoop,
    /// Their parts do not fit into one small program that runs cleanly.
    #[error("the parts of the three seeds do not fit together")]
    NoFit,
    /// No combination showed a fact worth asserting.
    #[error("no combination of the three seeds showed a fact worth asserting")]
    NothingToAssert,
    /// The C preprocessor could not be run. That is no fault of the seeds.
    #[error("{0}")]
    Tool(String),
}

impl Barren {
    /// A short name to count it by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::NoIntegerLoop => "no-integer-loop",
            Self::NoFit => "seeds-do-not-fit",
            Self::NothingToAssert => "nothing-to-assert",
            Self::Tool(_) => "tool-failure",
        }
    }
}

/// Program number `index` of the run with `rng_seed`, made from `seeds`. The first seed is the
/// first choice for the host. A seed without a usable loop is stood in for by the others.
pub fn generate(seeds: [&Seed; 3], rng_seed: u64, index: u64) -> Result<String, Barren> {
    let donors: Vec<_> = seeds.iter().filter_map(|seed| donor::donor(&seed.text)).collect();
    if donors.is_empty() {
        return Err(Barren::NoIntegerLoop);
    }
    let rng = &mut random(Purpose::Offline, rng_seed, index);
    let mut best: Option<(Draft, Proposal)> = None;
    let mut samplings = 0;
    for attempt in 0..MOST_DRAFTS {
        // The seeds take turns as the host, two attempts at a time.
        let Some(draft) = draft(&donors, attempt / 2, rng) else { continue };
        let Some(runs) = stress::stress(&draft.program, rng) else { continue };
        if let Some(proposal) = propose::propose(&draft, runs, rng)?
            && best.as_ref().is_none_or(|(_, best)| proposal.merit > best.merit)
        {
            best = Some((draft, proposal));
        }
        samplings += 1;
        if samplings == MOST_SAMPLINGS || best.as_ref().is_some_and(|(_, best)| best.is_good()) {
            break;
        }
    }
    let barren = if samplings == 0 { Barren::NoFit } else { Barren::NothingToAssert };
    let (Draft { mut program, .. }, proposal) = best.ok_or(barren)?;
    program.body.extend(proposal.assertions.into_iter().map(Stmt::Assert));
    let helper = if rng.random_bool(0.3) { outline::outline(&mut program, rng) } else { None };
    Ok(print::print(&program, helper.as_ref()).text)
}

fn draft(donors: &[Program], host: usize, rng: &mut Random) -> Option<Draft> {
    let [host, first, second] = [0, 1, 2].map(|offset| {
        let mut program = donors[(host + offset) % donors.len()].clone();
        mutate::vary_constants(&mut program, rng);
        program
    });
    let mut draft = compose::compose(&host, [&first, &second], rng)?;
    if rng.random_bool(0.75) {
        mutate::couple(&mut draft.program, rng);
    }
    mutate::restyle(&mut draft.program, rng);
    Some(draft)
}

#[cfg(test)]
mod tests;
