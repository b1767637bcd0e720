//! ESBMC, with k-induction.

use std::process::Command;
use std::time::Duration;

use loopmint_process::tools::Tool;
use loopmint_process::{Cancel, Job, Scratch, run};
use loopmint_syntax::DataModel;

use super::handover::{Arithmetic, FILE, Handover};
use super::outside::{Meter, quote, tool_failure};
use crate::{Outcome, Query, Reason, Settings, Verdict, Verifier};

/// What ESBMC's SV-COMP wrapper passes for reachability, but for `--error-label ERROR`: a label of
/// that name is not the property.
const FLAGS: &str = "--no-div-by-zero-check --force-malloc-success --state-hashing \
    --add-symex-value-sets --no-align-check --k-step 2 --unlimited-k-steps --no-vla-size-check \
    --no-pointer-check --no-bounds-check --interval-analysis --k-induction --max-inductive-step 3";

/// The wrapper's flags that older releases lack.
const NEWER_FLAGS: &str = "--sv-comp --force-realloc-success --goto-unwind --unlimited-goto-unwind";

/// The name of the one claim whose violation is a false verdict.
const CLAIM: &str = "loopmint: reach_error is called";

/// ESBMC as a [`Verifier`]. It gives verdicts and no invariants.
#[derive(Debug)]
pub struct Esbmc {
    tool: Tool,
    flags: Vec<&'static str>,
    memory_bytes: u64,
}

impl Esbmc {
    /// The name that selects it.
    pub const NAME: &str = "esbmc";

    /// An adapter for `tool`, which is asked what flags it has.
    pub fn new(tool: Tool, settings: &Settings) -> Self {
        let mut command = Command::new(&tool.path);
        command.arg("--help");
        let help = run(Job::new(command, Duration::from_secs(60)), &Cancel::new());
        let help = help.map(|finished| finished.stdout + &finished.stderr).unwrap_or_default();
        let newer = NEWER_FLAGS.split(' ').filter(|flag| help.contains(flag));
        let flags = FLAGS.split(' ').chain(newer).collect();
        Self { tool, flags, memory_bytes: settings.memory_bytes }
    }

    fn decide(&self, query: &Query<'_>, meter: &mut Meter) -> Result<Outcome, Reason> {
        let error = format!("__ESBMC_assert(0, \"{CLAIM}\");");
        let handover = Handover::new(query, Arithmetic::Wrapping, &error)?;
        let scratch = Scratch::new().map_err(tool_failure)?;
        std::fs::write(scratch.path().join(FILE), handover.text()).map_err(tool_failure)?;
        let mut command = Command::new(&self.tool.path);
        command
            .arg(FILE)
            .args(&self.flags)
            .arg(if query.data_model == DataModel::Lp64 { "--64" } else { "--32" })
            .current_dir(scratch.path())
            // It unpacks its headers there, and removes them only if it is not killed.
            .env("TMPDIR", scratch.path())
            // A user's own options could switch checks off.
            .env_remove("ESBMC_OPTS")
            .env_remove("ESBMC_CONFIG_FILE")
            .env("HOME", scratch.path());
        let job =
            Job { memory_bytes: self.memory_bytes, ..Job::new(command, meter.time_left(query)?) };
        let finished = run(job, &query.cancel).map_err(tool_failure)?;
        let code = meter.exit_code(&finished)?;
        let verdict = Self::verdict_in(&(finished.stdout + "\n" + &finished.stderr), code)?;
        Ok(Outcome::new(Self::NAME, verdict))
    }

    /// Reads the output of an ESBMC that exited with `code`.
    pub fn verdict_in(output: &str, code: i32) -> Result<Verdict, Reason> {
        let has = |text: &str| output.contains(text);
        let verdict = output.lines().rev().find_map(|line| line.strip_prefix("VERIFICATION "));
        let violated = output.rsplit_once("Violated property:").map(|(_, property)| property);
        match (verdict.map(str::trim_end), code) {
            (Some("SUCCESSFUL"), 0) => Ok(Verdict::True),
            (Some("FAILED"), 1) if violated.is_none_or(|it| it.contains(CLAIM)) => {
                Ok(Verdict::False)
            }
            (Some("FAILED"), 1) => {
                let claim = violated.and_then(|it| it.lines().nth(2)).unwrap_or_default();
                Err(Reason::Unsupported(format!(
                    "ESBMC stops at a check of its own: {}",
                    quote(claim)
                )))
            }
            (Some("UNKNOWN"), _) => Err(Reason::Inconclusive),
            _ if has("ERROR: Timed out") => Err(Reason::Timeout),
            _ if has("Out of memory") || has("std::bad_alloc") => Err(Reason::OutOfMemory),
            _ if has("unrecognised option") => {
                Err(Reason::ToolFailure("this ESBMC is too old; run `loopmint setup esbmc`".into()))
            }
            _ => {
                let message =
                    ["error: ", "ERROR: "].iter().find_map(|mark| output.split_once(mark));
                let message = message.and_then(|(_, rest)| rest.lines().next()).map(quote);
                let message = message.unwrap_or_else(|| format!("ESBMC exited with code {code}"));
                let is_front_end = code == 6 || has("PARSING ERROR") || has("CONVERSION ERROR");
                Err(if is_front_end {
                    Reason::Unsupported(message)
                } else {
                    Reason::Crash(message)
                })
            }
        }
    }
}

impl Verifier for Esbmc {
    fn name(&self) -> &str {
        Self::NAME
    }

    fn identity(&self) -> String {
        format!("{} {} with k-induction", Self::NAME, self.tool.version)
    }

    fn gives_invariants(&self) -> bool {
        false
    }

    fn memory_per_job(&self) -> u64 {
        self.memory_bytes
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        Meter::measure(Self::NAME, |meter| self.decide(query, meter))
    }
}
