//! The flags that choose and limit the verifier.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use loopmint_syntax::DataModel;
use loopmint_verify::{Settings, Verifier, select, verifier_names};

/// A year. A longer limit could overflow the clock.
const LONGEST_SECONDS: f64 = 365.0 * 24.0 * 3600.0;

/// Which verifier to use, and its limits. What was not given stays `None`, because a run folder
/// remembers its own.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Verifier")]
pub struct VerifierOptions {
    /// builtin, uautomizer, esbmc, or a comma list that is tried in order until one decides
    /// [default: auto, which is uautomizer if it is installed, else builtin]
    #[arg(long, value_name = "LIST", value_parser = parse_list)]
    pub verifier: Option<String>,

    /// The time limit of one verification, for each verifier in the list [default: 60]
    #[arg(long, value_name = "SECS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,

    /// The memory limit of one UAutomizer or ESBMC job [default: 4096, or 16384 with --stock-jvm]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(256..))]
    pub verifier_memory: Option<u32>,

    /// Run UAutomizer with the JVM settings that it ships with, for timings that compare with
    /// published ones
    #[arg(long)]
    pub stock_jvm: bool,

    /// Keep verdicts in this folder and reuse them, across commands and runs
    #[arg(long, value_name = "DIR")]
    pub verdict_cache: Option<PathBuf>,
}

impl VerifierOptions {
    /// The limit when `--timeout` is not given.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

    /// `--timeout`, or its default.
    pub fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Self::DEFAULT_TIMEOUT)
    }

    /// How verifiers are to be run.
    pub fn settings(&self) -> Settings {
        let mut settings = if self.stock_jvm { Settings::stock() } else { Settings::default() };
        if let Some(mebibytes) = self.verifier_memory {
            settings.memory_bytes = u64::from(mebibytes) << 20;
        }
        settings.verdict_cache.clone_from(&self.verdict_cache);
        settings
    }

    /// Finds the verifier, and says which one `auto` turned out to be.
    pub fn select(&self) -> anyhow::Result<Arc<dyn Verifier>> {
        let verifier = select(self.verifier.as_deref().unwrap_or("auto"), &self.settings())?;
        tracing::info!("Verifier: {}", verifier.identity());
        Ok(verifier)
    }
}

fn parse_list(list: &str) -> Result<String, String> {
    verifier_names(list).map(|names| names.join(",")).map_err(|error| error.to_string())
}

/// Reads a positive number of seconds, which may have a fraction.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.trim().parse::<f64>() {
        Ok(seconds) if seconds > 0.0 && seconds <= LONGEST_SECONDS => {
            Ok(Duration::from_secs_f64(seconds))
        }
        _ => Err(format!("expected a number of seconds above 0 and at most {LONGEST_SECONDS}")),
    }
}

/// Reads the value of `--data-model`.
pub fn parse_data_model(text: &str) -> Result<DataModel, String> {
    match text.to_ascii_uppercase().as_str() {
        "LP64" => Ok(DataModel::Lp64),
        "ILP32" => Ok(DataModel::Ilp32),
        _ => Err("expected LP64 or ILP32".into()),
    }
}
