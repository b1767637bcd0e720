//! Follows every item through the stored results, to its rows or to where it dropped out.
//!
//! Rows, rejects and counts all come from this one pass, so they cannot disagree.

use std::collections::BTreeMap;

use loopmint_llm::task::{self, Style, Templates};
use loopmint_process::Cancel;
use loopmint_store::{FORMAT_VERSION, Id};
use loopmint_syntax::Located;
use loopmint_verify::Verdict;

use super::funnel::Funnel;
use super::row::{Row, is_for_validation};
use super::writer::Writer;
use crate::curate::Curated;
use crate::error::{CorpusError, Result};
use crate::exclude::Benchmark;
use crate::extract::given_for;
use crate::files::{Generator, Manifest, Reject, RoundSummary, RowMeta};
use crate::filter::passed;
use crate::records::{Done, Dropout, Extracted, LoopLabel, Original, Part, Program, shortened};
use crate::stage::attempt;
use crate::supply::SeedPool;
use crate::tables::{ONLY, Tables};
use crate::{Labels, Settings, Stage};

/// The raw label beside a final one is there to be looked at, and some take megabytes.
const RAW_CHARS: usize = 2000;

pub(super) struct Survey<'a> {
    tables: &'a Tables<'a>,
    settings: &'a Settings,
    templates: Templates,
    /// Without one, the pass only counts.
    writer: Option<&'a mut Writer>,
    funnel: Funnel,
    rounds: BTreeMap<u32, RoundSummary>,
    manifest: Manifest,
}

/// A program that has come through extract.
struct Subject<'a> {
    name: &'a str,
    id: &'a Id,
    family: &'a Id,
    original: &'a Original,
    program: Program,
    verdict: Verdict,
    raw: Extracted,
}

/// What goes into a row: a proved label, or else raw text because the user asked for that.
enum Label {
    Proved(Curated),
    Raw(Located),
}

impl<'a> Survey<'a> {
    pub fn new(
        tables: &'a Tables<'a>,
        settings: &'a Settings,
        writer: Option<&'a mut Writer>,
    ) -> Result<Self> {
        let templates = settings.read_templates()?;
        let shard = tables.shard.get(ONLY)?.filter(|shard| !shard.is_whole());
        let mut manifest = Manifest {
            format_version: FORMAT_VERSION,
            loopmint_version: env!("CARGO_PKG_VERSION").to_owned(),
            shard,
            settings: settings.listed(),
            spent: tables.rewriting_cost.get(ONLY)?.unwrap_or_default(),
            ..Manifest::default()
        };
        let spending = tables.spending()?;
        let mut rounds = BTreeMap::new();
        for round in tables.rounds.all()? {
            let spent = spending.get(&round.number).copied().unwrap_or_default();
            manifest.spent += spent;
            manifest.complete = round.is_finished;
            let summary = RoundSummary {
                round: round.number,
                generator: round.generator,
                model: round.model,
                seed: round.seed,
                new_seeds: 0,
                programs: 0,
                rows: 0,
                spent,
            };
            rounds.insert(round.number, summary);
        }
        Ok(Self { tables, settings, templates, writer, funnel: Funnel::new(), rounds, manifest })
    }

    pub fn run(mut self, cancel: &Cancel) -> Result<Manifest> {
        self.seeds()?;
        self.funnel.at(Stage::Synth).taken = self.tables.made.count()?;
        for record in self.tables.originals.iter() {
            if cancel.is_cancelled() {
                return Err(CorpusError::Cancelled);
            }
            let (key, original) = record?;
            self.original(&key, &original)?;
        }
        for record in self.tables.failed.iter() {
            let (key, original) = record?;
            self.funnel.at(Stage::Synth).taken += 1;
            self.original(&key, &original)?;
        }
        let funnel = self.funnel.into_stages();
        let complete = self.manifest.complete && funnel.iter().all(|stage| stage.pending == 0);
        let rounds = self.rounds.into_values().collect();
        Ok(Manifest { complete, funnel, rounds, ..self.manifest })
    }

    fn seeds(&mut self) -> Result<()> {
        let guard = Benchmark::stored(self.tables)?.guard();
        let mut dropped = self.tables.skipped_seeds.iter().collect::<Result<Vec<_>, _>>()?;
        for (seed, dropout) in SeedPool::stored(self.tables)?.judged(&guard) {
            if let Some(dropout) = dropout {
                dropped.push((seed.name.clone(), dropout));
                continue;
            }
            self.funnel.seeds.given += 1;
            self.rounds.entry(seed.since).and_modify(|round| round.new_seeds += 1);
        }
        self.funnel.seeds.taken = self.funnel.seeds.given + dropped.len() as u64;
        for (name, dropout) in dropped {
            let reject = self.funnel.seeds.reject(&name, None, dropout);
            self.write_reject(&reject)?;
        }
        Ok(())
    }

    fn original(&mut self, key: &str, original: &Original) -> Result<()> {
        self.funnel.at(Stage::Synth).seconds += original.seconds;
        if let Err(dropout) = &original.text {
            return self.drop_out(Stage::Synth, &original.name, None, dropout.clone());
        }
        self.funnel.at(Stage::Synth).given += 1;
        self.rounds.entry(original.round).and_modify(|round| round.programs += 1);

        let counts = self.funnel.at(Stage::Split);
        let Some(split) = self.tables.splits.get(key)? else {
            counts.pending += 1;
            return Ok(());
        };
        counts.taken += 1;
        counts.seconds += split.seconds;
        for Part { name, program } in split.parts {
            match program {
                Ok(id) => {
                    self.funnel.at(Stage::Split).given += 1;
                    let family = split.kinship.as_ref().map_or(&id, |kinship| &kinship.family);
                    self.program(&name, &id, family, original)?;
                }
                Err(dropout) => self.drop_out(Stage::Split, &name, None, dropout)?,
            }
        }
        Ok(())
    }

    fn program(&mut self, name: &str, id: &Id, family: &Id, original: &Original) -> Result<()> {
        let (tables, key) = (self.tables, id.as_str());
        let came_with_labels = !given_for(tables, original)?.is_empty();
        let verdict = tables.verdicts.get(key)?;
        let verdict =
            verdict.map(|done| Done { result: passed(done.result, came_with_labels), ..done });
        let Some(filtered) = self.through(Stage::Filter, name, verdict)? else { return Ok(()) };
        self.funnel.at(Stage::Filter).given += 1;

        let Some(raw) = self.through(Stage::Extract, name, tables.invariants.get(key)?)? else {
            return Ok(());
        };
        let program = tables.programs.require(key)?;
        self.funnel.at(Stage::Extract).given += program.points.len() as u64;

        let verdict = if filtered.doubt.is_none() { Verdict::True } else { Verdict::Unknown };
        let subject = Subject { name, id, family, original, program, verdict, raw };
        let labels = self.labels(&subject)?;
        self.rows(&subject, labels)
    }

    /// Counts a program into `stage`, and gives what came out.
    fn through<T>(&mut self, stage: Stage, name: &str, done: Option<Done<T>>) -> Result<Option<T>> {
        let counts = self.funnel.at(stage);
        let Some(Done { result, seconds }) = done else {
            counts.pending += 1;
            return Ok(None);
        };
        counts.taken += 1;
        counts.seconds += seconds;
        result.map(Some).or_else(|dropout| self.drop_out(stage, name, None, dropout).map(|()| None))
    }

    fn labels(&mut self, subject: &Subject<'_>) -> Result<Vec<Label>> {
        let points = &subject.program.points;
        let counts = self.funnel.at(Stage::Curate);
        let loops: Vec<_> = if self.settings.labels == Labels::Raw {
            let raw =
                |line| subject.raw.text_at(line).map(|text| Label::Raw(Located::new(line, text)));
            let none = || Dropout::new("no-invariant", "");
            points.iter().map(|&line| (line, raw(line).ok_or_else(none))).collect()
        } else if let Some(Done { result, seconds }) =
            self.tables.labels.get(subject.id.as_str())?
        {
            counts.seconds += seconds;
            match result {
                Ok(loops) => (loops.into_iter())
                    .map(|LoopLabel { line, label }| (line, label.map(Label::Proved)))
                    .collect(),
                Err(dropout) => points.iter().map(|&line| (line, Err(dropout.clone()))).collect(),
            }
        } else {
            counts.pending += points.len() as u64;
            Vec::new()
        };
        counts.taken += loops.len() as u64;
        let mut labels = Vec::new();
        for (line, label) in loops {
            match label {
                Ok(label) => labels.push(label),
                Err(dropout) => self.drop_out(Stage::Curate, subject.name, Some(line), dropout)?,
            }
        }
        self.funnel.at(Stage::Curate).given += labels.len() as u64;
        Ok(labels)
    }

    fn rows(&mut self, subject: &Subject<'_>, labels: Vec<Label>) -> Result<()> {
        let is_valid = is_for_validation(subject.family, self.settings.valid_fraction);
        let mut near_misses = Vec::new();
        if self.settings.needs_near_misses() && !labels.is_empty() {
            let Some(done) = self.tables.near_misses.get(subject.id.as_str())? else {
                self.funnel.at(Stage::Emit).pending += labels.len() as u64;
                return Ok(());
            };
            self.funnel.at(Stage::Emit).seconds += done.seconds;
            near_misses = done.result.unwrap_or_default();
        }
        let mut rows = 0;
        for label in labels {
            let meta = self.meta(subject, &label, &near_misses);
            let Done { result, seconds } = attempt(|| self.row(subject, &label, &meta));
            self.funnel.at(Stage::Emit).taken += 1;
            self.funnel.at(Stage::Emit).seconds += seconds;
            match (result, &mut self.writer) {
                (Err(dropout), _) => {
                    self.drop_out(Stage::Emit, subject.name, Some(meta.line), dropout)?;
                    continue;
                }
                (Ok(row), Some(writer)) => writer.row(&row, &meta, is_valid)?,
                (Ok(_), None) => {}
            }
            *self.manifest.grades.entry(meta.grade).or_default() += 1;
            rows += 1;
        }
        let counts = &mut self.manifest.rows;
        *if is_valid { &mut counts.valid } else { &mut counts.train } += rows;
        counts.programs += rows.min(1);
        self.funnel.at(Stage::Emit).given += rows;
        self.rounds.entry(subject.original.round).and_modify(|round| round.rows += rows);
        Ok(())
    }

    fn row(&self, subject: &Subject<'_>, label: &Label, meta: &RowMeta) -> Result<Row, Dropout> {
        let Program { text, points, .. } = &subject.program;
        if let Label::Proved(Curated { label, .. }) = label {
            if !label.is_for(text) || !points.contains(&label.line()) {
                return Err(Dropout::new("unproved", "the stored proof is for another program"));
            }
            if label.grade() < self.settings.min_grade {
                return Err(Dropout::new("below-min-grade", &meta.grade));
            }
        }
        let prompt = task::prompt(&self.templates, text, points, &Style::default())
            .map_err(|error| Dropout::new("no-prompt", error))?;
        let label = Located::new(meta.line, &meta.predicate);
        Row::new(&prompt, &label, meta.near_miss.as_deref(), self.settings)
    }

    fn meta(&self, subject: &Subject<'_>, label: &Label, near_misses: &[Located]) -> RowMeta {
        let Subject { original, program, .. } = subject;
        let round = self.rounds.get(&original.round);
        let (line, predicate, curated) = match label {
            Label::Proved(curated) => {
                (curated.label.line(), curated.label.predicate(), Some(curated))
            }
            Label::Raw(raw) => (raw.line, raw.predicate.as_str(), None),
        };
        let raw = subject.raw.text_at(line);
        let raw = raw.as_deref();
        RowMeta {
            program: subject.name.to_owned(),
            program_id: subject.id.to_string(),
            source: original.name.clone(),
            family: subject.family.to_string(),
            round: original.round,
            generator: round.map_or(Generator::Imported, |round| round.generator),
            model: round.and_then(|round| round.model.clone()),
            seeds: original.seeds.clone(),
            data_model: program.data_model,
            verdict: subject.verdict.name().to_owned(),
            line,
            predicate: predicate.to_owned(),
            raw: raw.map(|text| shortened(text, RAW_CHARS)),
            raw_chars: raw.map(|text| text.chars().count()),
            grade: curated.map_or("unproved", |curated| curated.label.grade().name()).to_owned(),
            verifier: curated.map(|curated| curated.label.verifier().to_owned()),
            origin: curated.map_or("raw", |curated| curated.origin.name()).to_owned(),
            kind: curated.map(|curated| curated.kind.name().to_owned()),
            restates_assertion: curated.is_some_and(|curated| curated.restates_assertion),
            near_miss: near_misses
                .iter()
                .find(|miss| miss.line == line)
                .map(|miss| miss.predicate.clone()),
            speedup: curated.and_then(|curated| curated.speedup),
        }
    }

    fn drop_out(
        &mut self,
        stage: Stage,
        name: &str,
        line: Option<u32>,
        why: Dropout,
    ) -> Result<()> {
        let reject = self.funnel.at(stage).reject(name, line, why);
        self.write_reject(&reject)
    }

    fn write_reject(&mut self, reject: &Reject) -> Result<()> {
        self.writer.as_mut().map_or(Ok(()), |writer| writer.reject(reject))
    }
}
