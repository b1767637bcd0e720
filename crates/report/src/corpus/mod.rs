//! The report of a corpus.

mod labels;
mod rejects;
mod rows;

use std::path::{Path, PathBuf};

use loopmint_corpus::files::{MANIFEST, Manifest, Mix, REJECTS, RoundSummary};
use loopmint_store::{FORMAT_VERSION, REPORT};

use crate::figure::{amount, count, percent, word};
use crate::page::{Body, Card, Page};
use crate::table::Table;
use crate::{ReportError, files};
use labels::Labels;

/// Writes `report.html` in the folder of a corpus, and returns its path.
pub fn corpus(folder: &Path) -> Result<PathBuf, ReportError> {
    REPORT.check(folder)?;
    let manifest: Manifest =
        files::versioned(&folder.join(MANIFEST), "format_version", FORMAT_VERSION)?;
    let (listing, labels) = rows::read(folder)?;
    let mut cards = vec![
        Card::new("Funnel", 3, Body::Table(funnel(&manifest))),
        Card::new("Why items dropped out", 3, Body::Folds(rejects::read(&folder.join(REJECTS))?)),
    ];
    cards.extend(labels.cards());
    let summary = match labels.unproved() {
        0 => "Every label is proved at the place where its row puts it.",
        _ => "Labels as a verifier gave them.",
    };
    let page = Page {
        kind: "corpus",
        title: files::folder_name(folder),
        summary: summary.to_owned(),
        errors: Vec::new(),
        headlines: Vec::new(),
        warnings: warnings(&manifest, &labels),
        tiles: tiles(&manifest, &labels),
        cards,
        listing,
        appendix: vec![
            Card::new("Rounds and cost", 3, Body::Table(rounds(&manifest))),
            Card::new("Settings", 3, Body::Facts(settings(&manifest))),
        ],
    };
    page.write(folder)
}

fn warnings(manifest: &Manifest, labels: &Labels) -> Vec<String> {
    let mut warnings = Vec::new();
    if let unproved @ 1.. = labels.unproved() {
        let unproved = count(unproved as f64);
        warnings.push(format!("Raw labels, which are not proved and may be false: {unproved}."));
    }
    if !manifest.complete {
        warnings.push("The run is not finished. Repeat its command to carry on.".to_owned());
    }
    if let Some(shard) = manifest.shard.filter(|shard| !shard.is_whole()) {
        warnings.push(format!("This is shard {shard} alone; `loopmint merge` joins the shards."));
    }
    warnings
}

fn tiles(manifest: &Manifest, labels: &Labels) -> Vec<(String, String)> {
    let rows = labels.rows() as f64;
    let valid = count(manifest.rows.valid as f64);
    let mut tiles = vec![
        (count(rows), format!("rows, {valid} for validation")),
        (count(manifest.rows.programs as f64), "programs".to_owned()),
    ];
    let share = |count: u64, what: &str| (percent(count as f64, rows), what.to_owned());
    let Mix { useful, strengthened, .. } = labels.mix;
    tiles.extend(labels.are_assessed().then(|| share(useful, "useful")));
    tiles.push(share(labels.of_grade("inductive"), "inductive"));
    tiles.extend((strengthened > 0).then(|| share(strengthened, "have an assertion of ours")));
    tiles.extend(labels.median_length().map(|n| (count(n), "characters, median".to_owned())));
    tiles.extend(
        labels.median_speedup().map(|n| (format!("{}×", amount(n)), "speed-up, median".to_owned())),
    );
    tiles
}

fn funnel(manifest: &Manifest) -> Table {
    let waiting = manifest.funnel.iter().any(|stage| stage.pending > 0);
    let header = ["Stage", "Gives", "In", "Out", "Dropped", "Seconds"];
    let mut table = Table::new(2, header.into_iter().chain(waiting.then_some("Waiting")));
    for stage in &manifest.funnel {
        let cells = [
            stage.stage.clone(),
            stage.unit.clone(),
            count(stage.taken as f64),
            count(stage.given as f64),
            count(stage.dropped.values().map(|items| *items as f64).sum()),
            amount(stage.seconds),
        ];
        table.push(cells.into_iter().chain(waiting.then(|| count(stage.pending as f64))));
    }
    table
}

fn rounds(manifest: &Manifest) -> Table {
    let header = ["Round", "Written by", "Programs", "Rows", "Requests", "Tokens", "Cost"];
    let mut table = Table::new(2, header);
    let programs = manifest.rounds.iter().map(|round| round.programs as f64).sum();
    let each = manifest.rounds.iter().map(|round| {
        let writer = round.model.clone().unwrap_or_else(|| round.generator.to_string());
        (round.round.to_string(), writer, round.programs as f64, round.rows as f64, round.spent)
    });
    let rows = manifest.rows.train as f64 + manifest.rows.valid as f64;
    let total = ("Total".to_owned(), String::new(), programs, rows, manifest.spent);
    // What the rounds did not pay for went to the models that rewrite and propose.
    let mut rest = manifest.spent;
    for RoundSummary { spent, .. } in &manifest.rounds {
        rest.requests = rest.requests.saturating_sub(spent.requests);
        rest.input_tokens = rest.input_tokens.saturating_sub(spent.input_tokens);
        rest.output_tokens = rest.output_tokens.saturating_sub(spent.output_tokens);
        rest.cost = (rest.cost - spent.cost).max(0.0);
    }
    let models = ["rewrite-with", "propose-with"]
        .iter()
        .filter_map(|it| manifest.settings.get(*it)?.as_str());
    let labels = ("Labels".to_owned(), Vec::from_iter(models).join(", "), 0.0, 0.0, rest);
    for (round, writer, programs, rows, spent) in
        each.chain((rest.requests > 0).then_some(labels)).chain([total])
    {
        let tokens = spent.input_tokens as f64 + spent.output_tokens as f64;
        let counts = [programs, rows, spent.requests as f64, tokens].map(count);
        let is_unpriced = tokens > 0.0 && spent.cost == 0.0;
        let cost = if is_unpriced { "no prices".to_owned() } else { amount(spent.cost) };
        table.push([round, writer].into_iter().chain(counts).chain([cost]));
    }
    table
}

fn settings(manifest: &Manifest) -> Vec<(String, String)> {
    let version = ("loopmint".to_owned(), manifest.loopmint_version.clone());
    let settings = manifest.settings.iter().map(|(name, value)| (name.clone(), word(value)));
    std::iter::once(version).chain(settings.filter(|(_, value)| !value.is_empty())).collect()
}
