//! A label on its way into a row: whether it may go there, and what the row then says of it.

use loopmint_store::Id;
use loopmint_syntax::{Located, shortened};
use loopmint_verify::Verdict;

use crate::Settings;
use crate::curate::{Assessment, Curated, Origin, Worth};
use crate::files::{Generator, LabelMeta, RoundSummary, RowMeta, RowRecord};
use crate::records::{Dropout, Extracted, Original, Program};

/// The raw label beside a final one is there to be looked at, and some take megabytes.
const RAW_CHARS: usize = 2000;
/// A label that makes an outside verifier this many times as fast is useful, whatever it proves.
const USEFUL_SPEEDUP: f64 = 1.2;
const UNPROVED: &str = "unproved";

/// A program that has come through extract.
pub(super) struct Subject<'a> {
    pub name: &'a str,
    pub id: &'a Id,
    pub family: &'a Id,
    pub original: &'a Original,
    pub program: Program,
    pub verdict: Verdict,
    pub raw: Extracted,
    /// Whether its assertion is a strengthened one.
    pub is_ours: bool,
}

/// A proved label, or else raw text because the user asked for that.
pub(super) struct Label {
    pub located: Located,
    pub near_miss: Option<String>,
    curated: Option<Curated>,
    assessment: Option<Assessment>,
    speeds_up: bool,
}

impl Label {
    pub fn raw(located: Located) -> Self {
        Self { located, near_miss: None, curated: None, assessment: None, speeds_up: false }
    }

    pub fn proved(curated: Curated, assessment: Option<Assessment>, settings: &Settings) -> Self {
        let speeds_up = settings.measures_an_outsider() && curated.speedup >= Some(USEFUL_SPEEDUP);
        let raw = Self::raw(curated.label.located());
        Self { curated: Some(curated), assessment, speeds_up, ..raw }
    }

    /// What it does for its program's proof. A raw label is not judged.
    pub fn assessed(&self) -> Option<Worth> {
        self.assessment.map(|it| it.worth)
    }

    fn is_useful(&self) -> bool {
        self.speeds_up || self.assessed() == Some(Worth::Useful)
    }

    fn worth(&self) -> &'static str {
        match self.assessed() {
            worth if self.speeds_up && worth != Some(Worth::Useful) => "speeds-up",
            worth => worth.map_or(UNPROVED, Worth::name),
        }
    }

    /// Fails if it may not go into a row of `program`.
    pub fn check(&self, program: &Program, settings: &Settings) -> Result<(), Dropout> {
        let Some(Curated { label, .. }) = &self.curated else { return Ok(()) };
        if !label.is_for(&program.text) || !program.points.contains(&label.line()) {
            Err(Dropout::new(UNPROVED, "the stored proof is for another program"))
        } else if settings.prompts_only {
            Ok(())
        } else if label.grade() < settings.min_grade {
            Err(Dropout::new("below-min-grade", label.grade()))
        } else if !settings.keeps_all() && !self.is_useful() {
            Err(Dropout::new(self.worth(), label.predicate()))
        } else {
            Ok(())
        }
    }
}

/// The metadata of the row that answers with `labels`, of which there is at least one.
pub(super) fn record(
    subject: &Subject<'_>,
    round: Option<&RoundSummary>,
    labels: &[Label],
) -> RowRecord {
    let Subject { original, program, raw, .. } = subject;
    let Located { line, predicate } = labels[0].located.clone();
    let curated = || labels.iter().filter_map(|label| label.curated.as_ref());
    let weakest = curated().map(|it| &it.label).min_by_key(|label| label.grade());
    let origin = match (curated().map(|it| it.origin).max(), &raw.proposer) {
        (Some(Origin::Witness | Origin::Repaired), Some(proposer)) => proposer,
        (origin, _) => origin.map_or("raw", Origin::name),
    };
    // One slip makes an answer wrong. Which label has it varies over a corpus.
    let slips: Vec<_> = labels.iter().filter(|label| label.near_miss.is_some()).collect();
    let slip = program.text.len().checked_rem(slips.len()).map(|turn| slips[turn]);
    let raw = raw.text_at(line);
    let meta = RowMeta {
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
        predicate,
        raw: raw.as_ref().map(|text| shortened(text, RAW_CHARS)),
        raw_chars: raw.map(|text| text.chars().count()),
        grade: weakest.map_or(UNPROVED, |label| label.grade().name()).to_owned(),
        verifier: weakest.map(|label| label.verifier().to_owned()),
        origin: origin.to_owned(),
        kind: curated().map(|it| it.kind).max().map(|kind| kind.name().to_owned()),
        restates_assertion: weakest.is_some() && curated().all(|it| it.restates_assertion),
        near_miss: slip.and_then(|label| label.near_miss.clone()),
        speedup: curated().filter_map(|it| it.speedup).reduce(f64::max),
    };
    // Filler does not decide what a whole proof is worth.
    let is_filler = |it: &Label| it.assessed() == Some(Worth::NotNeeded);
    let best =
        labels.iter().min_by_key(|it| (!it.is_useful(), is_filler(it))).unwrap_or(&labels[0]);
    let difficulty = labels.iter().filter_map(|it| Some(it.assessment?.difficulty)).max();
    let describe = |Label { located, near_miss, .. }: &Label| LabelMeta {
        line: located.line,
        predicate: located.predicate.clone(),
        near_miss: near_miss.clone().filter(|_| slip.is_some_and(|it| it.located == *located)),
    };
    RowRecord {
        meta,
        useful: best.is_useful(),
        worth: Some(best.worth().to_owned()),
        difficulty: difficulty.map(|it| it.name().to_owned()),
        strengthened: subject.is_ours,
        proposed_by: subject.raw.proposed_by.clone(),
        labels: labels.iter().map(describe).collect(),
    }
}
