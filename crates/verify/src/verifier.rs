//! What every verifier offers.

use crate::{Outcome, Query};

/// A tool that decides queries. One value serves any number of threads.
pub trait Verifier: Send + Sync {
    /// Its name as `--verifier` takes it.
    fn name(&self) -> &str;

    /// Its name, version and settings. Verifiers of equal identity give equal answers.
    fn identity(&self) -> String;

    /// Whether a true verdict can come with invariants.
    fn gives_invariants(&self) -> bool;

    /// The memory to set aside for each query that runs at once, in bytes.
    fn memory_per_job(&self) -> u64;

    /// Decides `query`. Every failure is an unknown verdict with a reason.
    fn verify(&self, query: &Query<'_>) -> Outcome;
}

/// The environment variable that caps [`default_jobs`]. Not every scheduler confines a job to the
/// cores and the memory that it asked for.
pub const MOST_JOBS: &str = "LOOPMINT_MOST_JOBS";

/// How many queries to run at once: one a core, or as many as fit in memory.
pub fn default_jobs(verifier: &dyn Verifier) -> usize {
    let most = std::env::var(MOST_JOBS).ok().and_then(|most| most.trim().parse().ok());
    let cores = loopmint_process::cores().min(most.unwrap_or(usize::MAX));
    jobs(cores, loopmint_process::memory_bytes(), verifier.memory_per_job())
}

fn jobs(cores: usize, memory: u64, per_job: u64) -> usize {
    // A tenth is left to Loopmint and the rest of the machine.
    let fitting = (memory - memory / 10) / per_job.max(1);
    usize::try_from(fitting).unwrap_or(usize::MAX).clamp(1, cores.max(1))
}

#[cfg(test)]
mod tests {
    use super::jobs;

    #[test]
    fn jobs_respect_cores_and_memory() {
        assert_eq!(jobs(64, 32 << 30, 4 << 30), 7);
        assert_eq!(jobs(2, 32 << 30, 4 << 30), 2);
        assert_eq!(jobs(8, 1 << 30, 4 << 30), 1);
    }
}
