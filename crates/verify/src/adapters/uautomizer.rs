//! Ultimate Automizer, through its SV-COMP wrapper.

use std::io;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use loopmint_process::{Job, Scratch, read_text_up_to, run, tools};
use loopmint_syntax::{DataModel, limits};

use super::handover::{Arithmetic, FILE, Handover};
use super::outside::{Meter, quote, tool_failure};
use crate::{Outcome, Query, Reason, SPECIFICATION, Settings, Verdict, Verifier};

/// A short run spends most of its processor time in the optimizing compiler, the parallel
/// collector and the bytecode verifier. A long run needs that compiler, so it is not switched off:
/// it waits until code is 30 times hotter than usual.
const TUNED: &str = "-XX:+UseSerialGC -Xverify:none -XX:Tier4InvocationThreshold=150000 \
    -XX:Tier4MinInvocationThreshold=18000 -XX:Tier4CompileThreshold=450000 \
    -XX:Tier4BackEdgeThreshold=1200000";

/// These keep a JVM's files inside its job's folder.
const TIDY: &str = "-XX:-UsePerfData -Djava.io.tmpdir=.";

/// `--witness-name` is the whole name in 2023, and a stem later. YAML is best: it has columns.
const WITNESSES: [&str; 3] = ["witness.yml", "witness.graphml", "witness"];

/// UAutomizer as a [`Verifier`].
#[derive(Debug)]
pub struct UAutomizer {
    installation: tools::UAutomizer,
    settings: Settings,
    /// Idle `--data` folders. Eclipse starts faster in one that it has filled, but two JVMs cannot
    /// share one.
    warm: Mutex<Vec<Scratch>>,
}

impl UAutomizer {
    /// The name that selects it.
    pub const NAME: &str = "uautomizer";

    /// An adapter for `installation`.
    pub fn new(installation: tools::UAutomizer, settings: &Settings) -> Self {
        Self { installation, settings: settings.clone(), warm: Mutex::default() }
    }

    fn decide(
        &self,
        query: &Query<'_>,
        arithmetic: Arithmetic,
        meter: &mut Meter,
    ) -> Result<Outcome, Reason> {
        let handover = Handover::new(query, arithmetic, "")?;
        let warm = || self.warm.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = warm().pop();
        let data = idle.map_or_else(Scratch::new, Ok).map_err(tool_failure)?;
        let scratch = Scratch::new().map_err(tool_failure)?;
        let command = self.prepare(&handover, query.data_model, scratch.path(), data.path());
        let job = Job {
            memory_bytes: self.settings.memory_bytes,
            output_bytes: 8 << 20,
            ..Job::new(command.map_err(tool_failure)?, meter.time_left(query)?)
        };
        let finished = run(job, &query.cancel).map_err(tool_failure)?;
        let code = meter.exit_code(&finished)?;
        let output = finished.stderr + "\n" + &finished.stdout;
        let verdict = Self::verdict_in(&output, code)?;
        // Only now is the folder known to be whole.
        warm().push(data);

        // The wrapper's second try wraps signed arithmetic, which predicates must then guard against.
        let retried =
            output.contains("Retrying with bit-precise") || output.contains(" left out]\n");
        if retried && handover.has_unguarded_overflow() {
            return self.decide(query, Arithmetic::Wrapping, meter);
        }
        let mut outcome = Outcome::new(Self::NAME, verdict);
        if verdict == Verdict::True && query.want_invariants {
            let read =
                |name| read_text_up_to(&scratch.path().join(name), limits::WITNESS_BYTES).ok();
            outcome.witness = WITNESSES.into_iter().find_map(read);
            match outcome.witness.as_deref().map(|witness| handover.locate(witness, query)) {
                Some(Ok(found)) => {
                    (outcome.invariants, outcome.unplaced) = (found.invariants, found.unplaced)
                }
                Some(Err(error)) => tracing::debug!("UAutomizer's witness is of no use: {error}"),
                None => tracing::debug!("UAutomizer left no witness that can be read"),
            }
        }
        Ok(outcome)
    }

    /// Writes the job's files into `folder`, and gives the command that verifies them.
    fn prepare(
        &self,
        handover: &Handover,
        model: DataModel,
        folder: &Path,
        data: &Path,
    ) -> io::Result<Command> {
        let tools::UAutomizer { folder: home, python, java, .. } = &self.installation;
        std::fs::write(folder.join(FILE), handover.text())?;
        std::fs::write(folder.join("property.prp"), format!("{SPECIFICATION}\n"))?;
        // Solvers are looked for on `PATH`, never in the installation.
        let mut path = vec![home.clone()];
        if let Some(java) = java {
            // The wrapper of 2023 tries `java` on `PATH` only if its working folder has one too.
            std::os::unix::fs::symlink(&java.path, folder.join("java"))?;
            path.insert(0, folder.to_owned());
        }
        path.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()));

        let mut command = Command::new(python);
        command
            .arg(self.installation.wrapper())
            .args(["--spec", "property.prp", "--file", FILE, "--full-output", "--architecture"])
            .arg(if model == DataModel::Lp64 { "64bit" } else { "32bit" })
            .args(["--witness-name", "witness", "--witness-dir"])
            .arg(folder)
            .arg("--data")
            .arg(data)
            .current_dir(folder)
            .env("PATH", std::env::join_paths(path).map_err(io::Error::other)?)
            .env("TMPDIR", folder)
            .env("PYTHONIOENCODING", "utf-8")
            .env("_JAVA_OPTIONS", self.java_options());
        Ok(command)
    }

    /// `_JAVA_OPTIONS` overrides the wrapper's own command line.
    fn java_options(&self) -> String {
        if self.settings.stock_jvm {
            return TIDY.into();
        }
        // The rest is left to the solvers.
        let heap = (self.settings.memory_bytes >> 20) * 5 / 8;
        format!("{TIDY} {TUNED} -Xms{}m -Xmx{heap}m", heap.min(256))
    }

    /// Reads the output of an `Ultimate.py --full-output` that exited with `code`.
    pub fn verdict_in(output: &str, code: i32) -> Result<Verdict, Reason> {
        let Some((log, result)) = output.rsplit_once("Result:\n") else {
            let last =
                output.lines().rev().find(|line| !line.trim().is_empty()).unwrap_or_default();
            let cause = format!("Ultimate.py exited with code {code}: {}", quote(last));
            // These codes stand for a missing Java, toolchain or settings file, or for a signal.
            let is_setup = matches!(code, 2 | 5 | 6 | 8..=11);
            return Err(if is_setup { Reason::ToolFailure(cause) } else { Reason::Crash(cause) });
        };
        // The second try's verdict wins.
        let last_try = log.rsplit("\nRetrying with bit-precise analysis\n").next().unwrap_or(log);
        // The wrapper looks for its key words anywhere, even in the program's quoted text.
        let summary = last_try.lines().rev().find_map(|line| line.strip_prefix("RESULT: "));
        let agrees = |words: &str| summary.is_none_or(|summary| summary.contains(words));
        let jvm_code = last_try.rsplit_once("\nExecution finished with exit code ");
        let jvm_code = jvm_code.and_then(|(_, rest)| rest.lines().next());
        match (result.lines().next().unwrap_or_default().trim(), code, jvm_code) {
            ("TRUE", 0, _) if last_try.contains("does not contain any specification") => {
                Err(Reason::NoSpecification)
            }
            ("TRUE", 0, None) if agrees("to be correct") => Ok(Verdict::True),
            ("FALSE", 0, None) if agrees("to be incorrect") => Ok(Verdict::False),
            (result, ..) => Err(explain(log, result, jvm_code)),
        }
    }
}

fn explain(log: &str, result: &str, jvm_code: Option<&str>) -> Reason {
    let syntax = ["UnsupportedSyntaxResult", "SyntaxErrorResult", "TypeErrorResult"];
    let complaint = syntax.iter().find_map(|kind| log.split_once(&format!("  - {kind}")));
    if let Some((_, complaint)) = complaint {
        return Reason::Unsupported(quote(complaint.lines().nth(1).unwrap_or("syntax")));
    }
    match (result.strip_prefix("ERROR: "), jvm_code) {
        _ if log.contains("java.lang.OutOfMemoryError") || result.contains("OutOfMemory") => {
            Reason::OutOfMemory
        }
        (Some(error @ ("UNSUPPORTED SYNTAX" | "INCORRECT SYNTAX" | "TYPE ERROR")), _) => {
            Reason::Unsupported(error.to_lowercase())
        }
        (Some(error), _) => {
            Reason::Crash(quote(error.trim_start_matches("ExceptionOrErrorResult: ")))
        }
        (_, Some(code @ ("13" | "130" | "143"))) => {
            let cause =
                if code == "13" { "is this the right Java?" } else { "it was told to stop" };
            Reason::ToolFailure(format!("UAutomizer's JVM exited with code {code}: {cause}"))
        }
        (_, Some(code)) => Reason::Crash(format!("the JVM exited with code {}", quote(code))),
        (None, None) => Reason::Inconclusive,
    }
}

impl Verifier for UAutomizer {
    fn name(&self) -> &str {
        Self::NAME
    }

    fn identity(&self) -> String {
        let jvm = if self.settings.stock_jvm { "stock" } else { "tuned" };
        format!("{} {} with {jvm} JVM settings", Self::NAME, self.installation.version)
    }

    fn gives_invariants(&self) -> bool {
        true
    }

    fn memory_per_job(&self) -> u64 {
        self.settings.memory_bytes
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        Meter::measure(Self::NAME, |meter| self.decide(query, Arithmetic::Unbounded, meter))
    }
}
