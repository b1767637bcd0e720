//! What `run` and the single stages share: choosing tools, showing progress, and the last words.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Context;
use loopmint_corpus::files::{Manifest, REJECTS, TRAIN, check_outputs};
use loopmint_corpus::{Corpus, Job, Labels, Settings, Stage, Status, Tools};
use loopmint_llm::{Client, Endpoint};
use loopmint_process::{Cancel, Scratch};
use loopmint_syntax::counted;
use loopmint_verify::{Builtin, default_jobs, select};

use crate::options::corpus::{Folder, ProofOptions, set};
use crate::options::verifier::VerifierOptions;
use crate::progress::Bar;
use crate::{activity, funnel, supervise};

/// A job in a run folder, while the flags are applied to it.
pub struct Driver {
    pub job: Job,
    corpus: Corpus,
    out: PathBuf,
    /// Stands in for a folder that a dry run must not create.
    _scratch: Option<Scratch>,
}

impl Driver {
    /// Only synth can start a folder; a later stage in a new one is a typing error.
    pub fn open(
        folder: Folder,
        stages: RangeInclusive<Stage>,
        cancel: &Cancel,
    ) -> anyhow::Result<Self> {
        supervise::if_needed(&folder.out, &folder.retry, cancel)?;
        let corpus = match stages.start() {
            Stage::Synth => Corpus::open(&folder.out)?,
            _ => Corpus::open_existing(&folder.out)?,
        };
        Ok(Self { job: corpus.job(stages)?, corpus, out: folder.out, _scratch: None })
    }

    /// As [`open`](Self::open), but creates nothing.
    pub fn peek(
        folder: Folder,
        stages: RangeInclusive<Stage>,
        cancel: &Cancel,
    ) -> anyhow::Result<Self> {
        if Corpus::exists(&folder.out) {
            return Self::open(folder, stages, cancel);
        }
        let scratch = Scratch::new()?;
        let driver =
            Self::open(Folder { out: scratch.path().to_owned(), ..folder }, stages, cancel)?;
        Ok(Self { _scratch: Some(scratch), ..driver })
    }

    /// Finds the tools for the job's stages. `auto` means what it meant the first time here.
    pub fn equip(
        &mut self,
        ProofOptions { verifier: options, jobs }: &ProofOptions,
        rewriter: Option<Endpoint>,
    ) -> anyhow::Result<()> {
        let job = &mut self.job;
        let named = options.verifier.as_deref().filter(|name| !name.eq_ignore_ascii_case("auto"));
        let pinned = job.settings.verifier.as_ref().map(|verifier| verifier.name.as_str());
        let verifier = select(named.or(pinned).unwrap_or("auto"), &options.settings())?;
        // A limit that suits the embedded verifier would not let a JVM start.
        if pinned != Some(verifier.name()) {
            job.settings.timeout = match verifier.name() {
                Builtin::NAME => Settings::default().timeout,
                _ => VerifierOptions::DEFAULT_TIMEOUT.as_secs_f64(),
            };
        }
        set(&mut job.settings.timeout, options.timeout.map(|limit| limit.as_secs_f64()));
        let curates = job.stages.contains(&Stage::Curate) && job.settings.labels == Labels::Curated;
        // Filter has it check the proofs that programs come with.
        let needs_prover = curates || verifier.name().starts_with(Builtin::NAME);
        let prover = needs_prover.then(Builtin::new).transpose()?.map(|builtin| builtin.prover());
        let rewriter = rewriter.map(Client::new).transpose()?.map(Arc::new);
        job.jobs = jobs.map_or_else(|| default_jobs(&*verifier), usize::from);
        let (name, timeout, jobs) = (verifier.name(), job.settings.timeout, job.jobs);
        tracing::info!("Verifier: {name}, {timeout} s a query, {jobs} at a time");
        if job.stages.contains(&Stage::Filter) && !verifier.gives_invariants() {
            tracing::warn!("{name} gives no invariants, so the embedded verifier must find them");
        }
        job.tools = Some(Tools { verifier, prover, rewriter });
        Ok(())
    }

    /// Does the job, and prints how the folder stands.
    pub fn run(self, cancel: &Cancel) -> anyhow::Result<()> {
        // A command that is refused is to leave the folder as it was.
        if self.job.stages.contains(&Stage::Emit) {
            check_outputs(&self.out)?;
        }
        activity::begin(&self.out, self.corpus.spent()?);
        let bars = Mutex::new(Bars::default());
        let show =
            |status: &Status| bars.lock().unwrap_or_else(PoisonError::into_inner).show(status);
        let manifest = self.corpus.run(&self.job, &show, cancel)?;
        drop(bars);
        activity::note_spent(manifest.spent.into());
        if self.job.stages.contains(&Stage::Emit) {
            return finish(&self.out, &manifest);
        }
        Ok(funnel::write(&mut io::stdout().lock(), &manifest)?)
    }

    /// Prints what the job's synthesis would do.
    pub fn preview(self) -> anyhow::Result<()> {
        let mut out = io::stdout().lock();
        let Some(preview) = self.corpus.preview(&self.job)?.filter(|plan| plan.programs > 0) else {
            return Ok(writeln!(out, "There is nothing to generate.")?);
        };
        for message in &preview.prompt {
            let text = crate::logging::harmless(&message.content);
            writeln!(out, "--- {:?} ---\n{text}\n", message.role)?;
        }
        let (programs, seeds) = (preview.programs, counted(preview.seeds, "seed"));
        match preview.estimate {
            Some(spent) => {
                writeln!(out, "{} from {seeds}: about {spent}", counted(programs, "request"))?
            }
            None => {
                writeln!(out, "{} from {seeds}, offline and free", counted(programs, "program"))?
            }
        }
        Ok(())
    }
}

/// Adds the report to a folder whose rows were just written, and says what is where.
pub fn finish(folder: &Path, manifest: &Manifest) -> anyhow::Result<()> {
    let report = loopmint_report::corpus(folder).context("the rows are written, but no report");
    let rows = manifest.rows;
    if !manifest.complete {
        tracing::warn!("some work is not done; `loopmint run` finishes it, given the same flags");
    } else if rows.total() == 0 {
        tracing::warn!("no program gave a row; {} says why", folder.join(REJECTS).display());
    } else if rows.train == 0 {
        tracing::warn!("all rows fell on the validation side; --valid-fraction 0 keeps none back");
    }
    let mut out = io::stdout().lock();
    funnel::write(&mut out, manifest)?;
    let (train, valid, programs) =
        (rows.train, counted(rows.valid, "validation row"), counted(rows.programs, "program"));
    writeln!(out, "\n{train} training and {valid}, from {programs}")?;
    writeln!(out, "Report: {}", report?.display())?;
    Ok(writeln!(out, "Rows:   {}", folder.join(TRAIN).display())?)
}

/// A bar appears when its stage first has work.
#[derive(Default)]
struct Bars {
    synth: Option<Bar>,
    verify: Option<Bar>,
    propose: Option<Bar>,
    shown: Status,
}

impl Bars {
    fn show(&mut self, status: &Status) {
        if status.to_make > 0 {
            let bar = self.synth.get_or_insert_with(|| Bar::new("synth", 0));
            bar.set_total(status.to_make);
            bar.set_note(status.spent.map(|spent| spent.to_string()).unwrap_or_default());
            if status.made > self.shown.made {
                bar.advance(status.made - self.shown.made);
            }
        }
        if status.to_verify > 0 {
            let bar = self.verify.get_or_insert_with(|| Bar::new("verify", 0));
            bar.set_total(status.to_verify);
            if status.labels > self.shown.labels {
                bar.set_note(format!("{} proved", counted(status.labels, "label")));
            }
            if status.verified > self.shown.verified {
                bar.advance(status.verified - self.shown.verified);
            }
        }
        if status.to_propose > 0 {
            let bar = self.propose.get_or_insert_with(|| Bar::new("propose", status.to_propose));
            bar.set_note(status.spent.map(|spent| spent.to_string()).unwrap_or_default());
            bar.advance(status.proposed - self.shown.proposed);
        }
        status.spent.into_iter().for_each(activity::note_spent);
        self.shown = *status;
    }
}
