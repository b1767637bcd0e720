//! Counts what goes into each stage, what comes out, and what drops out why.

use crate::Stage;
use crate::files::{Reject, StageCounts};
use crate::records::Dropout;

const STAGES: [(Stage, &str); 6] = [
    (Stage::Synth, "programs"),
    (Stage::Split, "programs"),
    (Stage::Filter, "programs"),
    (Stage::Extract, "loops"),
    (Stage::Curate, "labels"),
    (Stage::Emit, "rows"),
];

pub(super) struct Funnel {
    pub seeds: StageCounts,
    /// It takes programs, and its labels join those of curate.
    pub strengthen: StageCounts,
    stages: [StageCounts; STAGES.len()],
}

impl Funnel {
    pub fn new() -> Self {
        let counts = |stage, unit: &str| StageCounts { stage, unit: unit.into(), ..<_>::default() };
        let stages = STAGES.map(|(stage, unit)| counts(stage.to_string(), unit));
        let strengthen = counts("strengthen".to_owned(), "labels");
        Self { seeds: counts("seeds".to_owned(), "seeds"), strengthen, stages }
    }

    pub fn at(&mut self, stage: Stage) -> &mut StageCounts {
        &mut self.stages[stage as usize]
    }

    /// The stages in order. The seeds and the strengthened programs are there if there are any.
    pub fn into_stages(self) -> Vec<StageCounts> {
        let if_any = |counts: StageCounts| (counts.taken + counts.pending > 0).then_some(counts);
        let [earlier @ .., emit] = self.stages;
        let earlier = if_any(self.seeds).into_iter().chain(earlier);
        earlier.chain(if_any(self.strengthen)).chain([emit]).collect()
    }
}

impl StageCounts {
    /// Counts a dropout, and gives its line of `rejects.csv`.
    pub(super) fn reject(&mut self, name: &str, line: Option<u32>, dropout: Dropout) -> Reject {
        let Dropout { reason, detail, .. } = dropout;
        *self.dropped.entry(reason.clone()).or_default() += 1;
        Reject { stage: self.stage.clone(), reason, name: name.to_owned(), line, detail }
    }
}
