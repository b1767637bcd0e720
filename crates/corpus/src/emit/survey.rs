//! Follows every item through the stored results, to its rows or to where it dropped out.
//!
//! Rows, rejects and counts all come from this one pass, so they cannot disagree.

use std::collections::BTreeMap;

use loopmint_llm::task::{self, Style, Task, Templates};
use loopmint_process::Cancel;
use loopmint_store::{FORMAT_VERSION, Id};
use loopmint_syntax::Located;
use loopmint_verify::Verdict;

use super::funnel::Funnel;
use super::label::{Label, Subject, record};
use super::need::Need;
use super::row::{Question, Row, is_for_validation};
use super::thin::Thinner;
use super::writer::Writer;
use crate::error::{CorpusError, Result};
use crate::exclude::Benchmark;
use crate::extract::given_for;
use crate::files::{Manifest, ManifestFile, Mix, Reject, RoundSummary, RowRecord};
use crate::filter::passed;
use crate::records::{
    Done, Dropout, Extracted, LoopLabel, Original, Part, Program, Strengthened, teaches_nothing,
};
use crate::stage::attempt;
use crate::supply::SeedPool;
use crate::tables::{ONLY, Table, Tables};
use crate::{Labels, Settings, Stage};

pub(super) struct Survey<'a> {
    tables: &'a Tables<'a>,
    settings: &'a Settings,
    templates: Templates,
    thinner: &'a mut Thinner,
    /// Without one, the pass only counts.
    writer: Option<&'a mut Writer>,
    cancel: &'a Cancel,
    need: Need,
    funnel: Funnel,
    rounds: BTreeMap<u32, RoundSummary>,
    manifest: Manifest,
    mix: Mix,
}

impl<'a> Survey<'a> {
    pub fn new(
        tables: &'a Tables<'a>,
        settings: &'a Settings,
        thinner: &'a mut Thinner,
        writer: Option<&'a mut Writer>,
        cancel: &'a Cancel,
    ) -> Result<Self> {
        let templates = settings.read_templates()?;
        let shard = tables.shard.get(ONLY)?.filter(|shard| !shard.is_whole());
        let mut manifest = Manifest {
            format_version: FORMAT_VERSION,
            loopmint_version: env!("CARGO_PKG_VERSION").to_owned(),
            shard,
            settings: settings.listed(),
            spent: tables.spent_on_labels()?,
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
        let (need, funnel, mix) = (Need::default(), Funnel::new(), Mix::default());
        Ok(Self {
            tables,
            settings,
            templates,
            thinner,
            writer,
            cancel,
            need,
            funnel,
            rounds,
            manifest,
            mix,
        })
    }

    pub fn run(mut self) -> Result<ManifestFile> {
        self.seeds()?;
        self.funnel.at(Stage::Synth).taken = self.tables.made.count()?;
        for record in self.tables.originals.iter() {
            if self.cancel.is_cancelled() {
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
        let is_proposing = self.tables.is_proposing.get(ONLY)?.unwrap_or_default();
        let complete = self.manifest.complete
            && !is_proposing
            && funnel.iter().all(|stage| stage.pending == 0);
        let rounds = self.rounds.into_values().collect();
        let manifest = Manifest { complete, funnel, rounds, ..self.manifest };
        Ok(ManifestFile { manifest, mix: self.mix })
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
        let subject = Subject { name, id, family, original, program, verdict, raw, is_ours: false };
        let mut labels = self.labels(&subject)?;
        if self.settings.prompts_only && labels.is_empty() && self.lacks_labels(key)? {
            // Its row has no answer anyway. The metadata gives the empty one.
            let empty = |&line| Label::raw(Located::new(line, "1"));
            labels.extend(subject.program.points.first().map(empty));
        }
        self.rows(&subject, labels)?;
        self.strengthened(subject)
    }

    /// Whether a program has no label because none was found, and not because it waits or
    /// because its proof asks for none.
    fn lacks_labels(&self, key: &str) -> Result<bool> {
        let is_lacking = |done: Done<Vec<LoopLabel>>| {
            !done.result.is_ok_and(|loops| loops.iter().all(LoopLabel::is_unasked))
        };
        Ok(self.settings.labels == Labels::Raw
            || self.tables.labels.get(key)?.is_some_and(is_lacking))
    }

    /// Why `subject` gets no row without an answer, if such rows are asked for and it gets none.
    fn needless(&mut self, subject: &Subject<'_>, labels: &[Label]) -> Result<Option<Dropout>> {
        if !self.settings.prompts_only || labels.is_empty() {
            return Ok(None);
        }
        self.need.lack(&subject.program, labels, self.cancel).map_err(|cause| {
            let cause = format!("cannot tell whether {} needs an invariant: {cause}", subject.name);
            match self.cancel.is_cancelled() {
                true => CorpusError::Cancelled,
                false => CorpusError::input(self.tables.store.folder(), cause),
            }
        })
    }

    /// The rows of `subject` with an assertion of ours, if it was to get one.
    fn strengthened(&mut self, subject: Subject<'_>) -> Result<()> {
        let (tables, key) = (self.tables, subject.id.as_str());
        let is_barren = |done: Done<Vec<_>>| done.result.is_ok_and(|it| teaches_nothing(&it));
        if !self.settings.strengthens() || !tables.labels.get(key)?.is_some_and(is_barren) {
            return Ok(());
        }
        let counts = &mut self.funnel.strengthen;
        let Some(Done { result, seconds }) = tables.strengthened.get(key)? else {
            counts.pending += 1;
            return Ok(());
        };
        counts.taken += 1;
        counts.seconds += seconds;
        let Strengthened { program, loops } = match result {
            Ok(strengthened) => strengthened,
            Err(dropout) => {
                let reject = counts.reject(subject.name, None, dropout);
                return self.write_reject(&reject);
            }
        };
        let label =
            |it: LoopLabel| Some(Label::proved(it.label.ok()?, it.assessment, self.settings));
        let labels: Vec<_> = loops.into_iter().filter_map(label).collect();
        counts.given += labels.len() as u64;
        let labels = self.with_near_misses(labels, &tables.strengthened_misses, key)?;
        let (name, id) = (&format!("{}#strengthened", subject.name), &program.id());
        let (verdict, raw) = (Verdict::True, Extracted::default());
        self.rows(&Subject { name, id, program, verdict, raw, is_ours: true, ..subject }, labels)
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
        let (tables, key, points) = (self.tables, subject.id.as_str(), &subject.program.points);
        if self.settings.labels == Labels::Raw {
            let mut labels = Vec::new();
            self.funnel.at(Stage::Curate).taken += points.len() as u64;
            for &line in points {
                match subject.raw.text_at(line) {
                    Some(text) => labels.push(Label::raw(Located::new(line, text))),
                    None => {
                        let none = Dropout::new("no-invariant", "");
                        self.drop_out(Stage::Curate, subject.name, Some(line), none)?
                    }
                }
            }
            self.funnel.at(Stage::Curate).given += labels.len() as u64;
            return Ok(labels);
        }
        let mut loops = self.loops(tables.labels.get(key)?, points);
        let wants_filler = |each: &mut LoopLabel| each.is_unasked() && self.settings.needs_filler();
        let unasked: Vec<_> = loops.extract_if(.., wants_filler).map(|each| each.line).collect();
        let mut labels = self.proved(subject.name, loops, &tables.near_misses, key)?;
        if !unasked.is_empty() {
            let filler = self.loops(tables.fillers.get(key)?, &unasked);
            labels.extend(self.proved(subject.name, filler, &tables.filler_misses, key)?);
            labels.sort_by_key(|label| label.located.line);
        }
        Ok(labels)
    }

    /// What curate has made of `points`. They wait if it has not come to them.
    fn loops(&mut self, done: Option<Done<Vec<LoopLabel>>>, points: &[u32]) -> Vec<LoopLabel> {
        let counts = self.funnel.at(Stage::Curate);
        let Some(Done { result, seconds }) = done else {
            counts.pending += points.len() as u64;
            return Vec::new();
        };
        counts.seconds += seconds;
        result.unwrap_or_else(|dropout| {
            let dropped = |&line| LoopLabel { line, label: Err(dropout.clone()), assessment: None };
            points.iter().map(dropped).collect()
        })
    }

    /// Counts `loops` through curate, and gives the labels that are ready for emit.
    fn proved(
        &mut self,
        name: &str,
        loops: Vec<LoopLabel>,
        near_misses: &Table<'_, Done<Vec<Located>>>,
        key: &str,
    ) -> Result<Vec<Label>> {
        self.funnel.at(Stage::Curate).taken += loops.len() as u64;
        let mut labels = Vec::new();
        for LoopLabel { line, label, assessment } in loops {
            match label {
                Ok(curated) => labels.push(Label::proved(curated, assessment, self.settings)),
                Err(dropout) => self.drop_out(Stage::Curate, name, Some(line), dropout)?,
            }
        }
        self.funnel.at(Stage::Curate).given += labels.len() as u64;
        self.with_near_misses(labels, near_misses, key)
    }

    fn with_near_misses(
        &mut self,
        mut labels: Vec<Label>,
        near_misses: &Table<'_, Done<Vec<Located>>>,
        key: &str,
    ) -> Result<Vec<Label>> {
        if !self.settings.needs_near_misses() || labels.is_empty() {
            return Ok(labels);
        }
        let Some(Done { result, seconds }) = near_misses.get(key)? else {
            self.funnel.at(Stage::Emit).pending += labels.len() as u64;
            return Ok(Vec::new());
        };
        self.funnel.at(Stage::Emit).seconds += seconds;
        for Located { line, predicate } in result.unwrap_or_default() {
            let own = labels.iter_mut().filter(|label| label.located.line == line);
            own.for_each(|label| label.near_miss = Some(predicate.clone()));
        }
        Ok(labels)
    }

    fn rows(&mut self, subject: &Subject<'_>, labels: Vec<Label>) -> Result<()> {
        self.funnel.at(Stage::Emit).taken += labels.len() as u64;
        let Program { text, points, data_model, .. } = &subject.program;
        let answers: Vec<_> = labels.iter().map(|label| label.located.clone()).collect();
        let needless = self.needless(subject, &labels)?;
        let mut kept = Vec::new();
        for label in labels {
            match needless.clone().map_or_else(|| label.check(&subject.program, self.settings), Err)
            {
                Ok(()) => kept.push(label),
                Err(why) => {
                    self.drop_out(Stage::Emit, subject.name, Some(label.located.line), why)?
                }
            }
        }
        if kept.is_empty() {
            return Ok(());
        }
        let Done { result: question, seconds } = attempt(|| {
            let blanks = self.settings.blank_hints;
            let text = if blanks { task::without_hints(text, &answers) } else { text.into() };
            let prompt = task::prompt(&self.templates, &text, points, &Style::default())
                .map_err(|error| Dropout::new("no-prompt", error))?;
            Ok(Question { prompt, source: text.into_owned(), data_model: *data_model })
        });
        self.funnel.at(Stage::Emit).seconds += seconds;

        let mut rows = Vec::new();
        let is_for_each = self.settings.task == Task::Loop && !self.settings.prompts_only;
        for answer in kept.chunks(if is_for_each { 1 } else { kept.len() }) {
            let record = record(subject, self.rounds.get(&subject.original.round), answer);
            match question.clone().and_then(|it| Row::new(it, &record.labels, self.settings)) {
                Ok(row) => rows.push((row, record)),
                Err(why) => self.drop_row(&record, &why)?,
            }
        }
        if let Err(why) = self.thinner.admit(subject.id, rows.iter().map(|(_, record)| record)) {
            return rows.iter().try_for_each(|(_, record)| self.drop_row(record, &why));
        }
        self.write_rows(subject, &rows)
    }

    fn write_rows(&mut self, subject: &Subject<'_>, rows: &[(Row, RowRecord)]) -> Result<()> {
        let is_valid = is_for_validation(subject.family, self.settings.valid_fraction);
        for (row, record) in rows {
            if let Some(writer) = &mut self.writer {
                writer.row(row, record, is_valid)?;
            }
            *self.manifest.grades.entry(record.meta.grade.clone()).or_default() += 1;
            self.mix.add(record);
        }
        let (counts, rows) = (&mut self.manifest.rows, rows.len() as u64);
        *if is_valid { &mut counts.valid } else { &mut counts.train } += rows;
        counts.programs += rows.min(1);
        self.funnel.at(Stage::Emit).given += rows;
        self.rounds.entry(subject.original.round).and_modify(|round| round.rows += rows);
        Ok(())
    }

    fn drop_row(&mut self, row: &RowRecord, why: &Dropout) -> Result<()> {
        let mut lines = row.labels.iter().map(|label| Some(label.line));
        lines.try_for_each(|line| self.drop_out(Stage::Emit, &row.meta.program, line, why.clone()))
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
