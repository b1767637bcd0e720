//! Statistics of a corpus's labels.

use std::collections::BTreeMap;

use loopmint_corpus::curate::Difficulty;
use loopmint_corpus::files::{Mix, RowRecord};

use crate::figure::count;
use crate::page::{Body, Card};
use crate::plot::Colour;

/// The upper ends of the length classes, in characters.
const LENGTHS: [usize; 7] = [10, 20, 30, 50, 100, 300, usize::MAX];

#[derive(Default)]
pub(super) struct Labels {
    lengths: Vec<f64>,
    raw_lengths: Vec<f64>,
    speedups: Vec<f64>,
    grades: BTreeMap<String, u64>,
    origins: BTreeMap<String, u64>,
    worths: BTreeMap<String, u64>,
    rows: usize,
    pub mix: Mix,
}

/// The labels of a row. The metadata of an earlier release lists none, and names the only one.
pub(super) fn labels(record: &RowRecord) -> impl Iterator<Item = (u32, &str)> {
    let later = record.labels.iter().skip(1).map(|label| (label.line, &*label.predicate));
    std::iter::once((record.meta.line, &*record.meta.predicate)).chain(later)
}

impl Labels {
    pub fn add(&mut self, record: &RowRecord) {
        let meta = &record.meta;
        self.rows += 1;
        self.mix.add(record);
        self.lengths.extend(labels(record).map(|(_, text)| text.chars().count() as f64));
        self.raw_lengths.extend(meta.raw_chars.map(|chars| chars as f64));
        self.speedups.extend(meta.speedup);
        *self.grades.entry(meta.grade.clone()).or_default() += 1;
        *self.origins.entry(meta.origin.clone()).or_default() += 1;
        if let Some(worth) = &record.worth {
            *self.worths.entry(worth.clone()).or_default() += 1;
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Whether the rows say what they are worth, as those of an earlier release do not.
    pub fn are_assessed(&self) -> bool {
        !self.worths.is_empty()
    }

    pub fn of_grade(&self, grade: &str) -> u64 {
        self.grades.get(grade).copied().unwrap_or(0)
    }

    pub fn unproved(&self) -> u64 {
        self.of_grade("unproved")
    }

    pub fn median_length(&self) -> Option<f64> {
        median(&self.lengths)
    }

    pub fn median_speedup(&self) -> Option<f64> {
        median(&self.speedups)
    }

    pub fn cards(&self) -> [Card; 6] {
        let level = |it: Difficulty| {
            let rows = self.mix.difficulties.get(it.name()).copied().unwrap_or(0);
            (it.name().to_owned(), rows as f64, Colour::Run(0))
        };
        [
            Card::new("Worth", 2, Body::bars(bars(&self.worths, Colour::Run(0))))
                .note("A useful label is needed by a proof, and says more than the assertion."),
            Card::new("Difficulty", 2, Body::bars(Difficulty::ALL.map(level).into()))
                .note("What it takes to find the label."),
            Card::new("Kinds", 2, Body::bars(bars(&self.mix.kinds, Colour::Run(0))))
                .note("The form of the label."),
            self.length_card(),
            Card::new("Grades", 2, Body::bars(bars(&self.grades, Colour::Run(2))))
                .note("How much the label proves."),
            Card::new("Origins", 2, Body::bars(bars(&self.origins, Colour::Run(2))))
                .note("Where the label came from."),
        ]
    }

    fn length_card(&self) -> Card {
        let mut bars = Vec::new();
        let mut low = 0;
        for high in LENGTHS {
            let within = |lengths: &[f64]| {
                lengths.iter().filter(|n| low as f64 <= **n && **n <= high as f64).count() as f64
            };
            let label = match (low, high) {
                (0, _) => format!("up to {high}"),
                (_, usize::MAX) => format!("over {}", low - 1),
                _ => format!("{low}–{high}"),
            };
            bars.push((label, within(&self.lengths), Colour::Run(0)));
            if !self.raw_lengths.is_empty() {
                bars.push((String::new(), within(&self.raw_lengths), Colour::Baseline));
            }
            low = high.saturating_add(1);
        }
        let note = match median(&self.raw_lengths) {
            Some(raw) => format!("In characters. Grey: the raw labels, median {}.", count(raw)),
            None => "In characters.".to_owned(),
        };
        Card::new("Label lengths", 2, Body::bars(bars)).note(note)
    }
}

/// A bar for each name, the longest first.
fn bars(counts: &BTreeMap<String, u64>, colour: Colour) -> Vec<(String, f64, Colour)> {
    let mut bars: Vec<_> =
        counts.iter().map(|(name, n)| (name.clone(), *n as f64, colour)).collect();
    bars.sort_by(|a, b| b.1.total_cmp(&a.1));
    bars
}

fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.len().checked_sub(1)?;
    Some(f64::midpoint(sorted[last / 2], sorted[last.div_ceil(2)]))
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn the_median_of_an_even_number_lies_between_the_middle_two() {
        assert_eq!(median(&[]), None);
        assert_eq!(median(&[9.0, 1.0, 4.0]), Some(4.0));
        assert_eq!(median(&[9.0, 1.0, 4.0, 5.0]), Some(4.5));
    }
}
