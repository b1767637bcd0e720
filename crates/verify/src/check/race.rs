//! Runs the queries of several candidates as if each had a core of its own.
//!
//! A query's clock starts when it gets a core. Once a candidate has decided the program in t
//! seconds, every other query is cancelled when its own clock shows t. So the winner and its time
//! are those of a machine on which all start together, however few the cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use loopmint_process::Cancel;

use super::{Admitted, Checker, Cores, Decision, Subject};
use crate::{Outcome, Reason, Verdict};

/// How candidates compete.
#[derive(Clone, Copy, Debug)]
pub struct Race<'a> {
    /// The limit on each query.
    pub timeout: Duration,
    /// The cores, which other races may share.
    pub cores: &'a Cores,
    /// Whether a candidate cancels only itself and those after it. The first n then end as they
    /// would in a race of their own.
    pub in_order: bool,
}

enum State {
    Waiting,
    Running(Instant),
    /// With the time on its clock. That includes any cross-check, which the outcome's own time
    /// leaves out, since its rivals have to get through theirs too.
    Done(Box<Outcome>, Duration),
}

impl Checker {
    /// Decides every candidate, cancelling the rest as soon as one decides the program.
    pub fn race(
        &self,
        subject: &Subject,
        candidates: &[Admitted],
        race: &Race<'_>,
        cancel: &Cancel,
    ) -> Vec<Decision> {
        let sets: Vec<_> = candidates.iter().map(|candidate| vec![candidate.clone()]).collect();
        self.race_sets(subject, &sets, race, cancel)
    }

    /// The same for candidates of several predicates, which are asserted and assumed together.
    pub fn race_sets(
        &self,
        subject: &Subject,
        candidates: &[Vec<Admitted>],
        race: &Race<'_>,
        cancel: &Cancel,
    ) -> Vec<Decision> {
        // Query 2i is candidate i's goal, which can decide alone, and 2i + 1 is its invariant.
        let stops: Vec<Cancel> = (0..2 * candidates.len()).map(|_| cancel.child()).collect();
        let mut states: Vec<State> = stops.iter().map(|_| State::Waiting).collect();
        let next = AtomicUsize::new(0);
        let work = |events: mpsc::Sender<(usize, State)>| loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let (Some(claims), Some(stop)) = (candidates.get(index / 2), stops.get(index)) else {
                return;
            };
            let claims = Vec::from_iter(claims);
            let _core = race.cores.acquire();
            let start = Instant::now();
            let _ = events.send((index, State::Running(start)));
            let outcome = match index % 2 {
                _ if stop.is_cancelled() => self.not_run(),
                0 => self.goal(subject, &claims, race.timeout, stop),
                _ => self.invariant(subject, &claims, &[], race.timeout, stop),
            };
            let _ = events.send((index, State::Done(Box::new(outcome), start.elapsed())));
        };
        std::thread::scope(|scope| {
            let (sender, events) = mpsc::channel();
            for sender in vec![sender; race.cores.count().min(stops.len())] {
                scope.spawn(|| work(sender));
            }
            loop {
                match events.recv_timeout(cancel_beaten(&states, &stops, race.in_order)) {
                    Ok((index, state)) => states[index] = state,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        let outcome = |state: &State| match state {
            State::Done(outcome, _) => Outcome::clone(outcome),
            _ => self.not_run(),
        };
        states.chunks(2).map(|pair| Decision::of(outcome(&pair[1]), outcome(&pair[0]))).collect()
    }

    fn not_run(&self) -> Outcome {
        Outcome::unknown(self.verifier.name(), Reason::Cancelled)
    }
}

/// Cancels the queries that can no longer win, and returns how long until the next one cannot.
fn cancel_beaten(states: &[State], stops: &[Cancel], in_order: bool) -> Duration {
    let times: Vec<Option<Duration>> = states.chunks(2).map(decided_in).collect();
    let mut soonest = Duration::MAX;
    for (index, (state, stop)) in states.iter().zip(stops).enumerate() {
        let State::Running(start) = state else { continue };
        let rivals = if in_order { &times[..=index / 2] } else { &times[..] };
        let Some(best) = rivals.iter().flatten().min() else { continue };
        match best.checked_sub(start.elapsed()) {
            Some(left) => soonest = soonest.min(left),
            None => stop.cancel(),
        }
    }
    soonest
}

/// The time in which a candidate's goal and invariant queries decided the program, if they have.
fn decided_in(pair: &[State]) -> Option<Duration> {
    match pair {
        [State::Done(goal, time), _] if goal.verdict == Verdict::False => Some(*time),
        [State::Done(goal, one), State::Done(invariant, other)]
            if [goal.verdict, invariant.verdict] == [Verdict::True; 2] =>
        {
            Some(*one.max(other))
        }
        _ => None,
    }
}
