//! What describes the rows to people and to trainers: the dataset card and `dataset_info.json`.

use std::cmp::Reverse;
use std::io::{self, Write};

use loopmint_llm::task::Task;
use loopmint_syntax::counted;
use serde_json::{Value, json};

use crate::files::{Generator, Manifest, ManifestFile, TRAIN, VALID};
use crate::{Format, Labels, Settings};

const MARK: &str = "<!-- Loopmint rewrites this file unless you change it. -->";

/// The sides that have rows. Loaders fail on an empty file.
fn sides(manifest: &Manifest) -> impl Iterator<Item = (&'static str, &'static str)> {
    let sides = [("train", TRAIN, manifest.rows.train), ("validation", VALID, manifest.rows.valid)];
    sides.into_iter().filter(|(_, _, rows)| *rows > 0).map(|(side, file, _)| (side, file))
}

/// LLaMA-Factory's index of the folder. It cannot read TRL's forms, which get no entry.
pub(super) fn dataset_info(manifest: &Manifest, settings: &Settings) -> Value {
    let entry = |file| {
        json!({
            "file_name": file,
            "formatting": "sharegpt",
            "columns": {"messages": "messages"},
            "tags": {
                "role_tag": "role",
                "content_tag": "content",
                "user_tag": "user",
                "assistant_tag": "assistant",
                "system_tag": "system",
            },
        })
    };
    let is_readable = settings.format == Format::Messages && !settings.prompts_only;
    let readable = sides(manifest).filter(|_| is_readable);
    readable.map(|(side, file)| (format!("loopmint_{side}"), entry(file))).collect()
}

/// A card in the form of the Hugging Face Hub, whose header also lets `datasets` load the folder.
pub(super) fn write_card(
    out: &mut dyn Write,
    ManifestFile { manifest, mix }: &ManifestFile,
    settings: &Settings,
) -> io::Result<()> {
    let Manifest { rows, grades, rounds, loopmint_version, .. } = manifest;
    writeln!(out, "---\ntask_categories: [text-generation]\ntags: [code, loop-invariants]")?;
    // `datasets` fails on a key without a value.
    if rows.total() > 0 {
        writeln!(out, "configs:\n- config_name: default\n  data_files:")?;
    }
    for (side, file) in sides(manifest) {
        writeln!(out, "  - split: {side}\n    path: {file}")?;
    }
    writeln!(out, "---\n{MARK}\n\n# Loop invariants for C programs\n")?;
    let answer = match settings.task {
        Task::Loop => "an invariant for the start of one loop's body",
        _ => "invariants for the starts of its loops' bodies, one a line",
    };
    let verb = if settings.prompts_only { "asks for" } else { "answers with" };
    writeln!(
        out,
        "{} training and {} from {}, made with Loopmint \
         {loopmint_version}. Each row shows a C program with one assertion, and {verb} \
         {answer}. Programs that were split from one source are on the same side.\n",
        rows.train,
        counted(rows.valid, "validation row"),
        counted(rows.programs, "program")
    )?;
    let keys = match settings.format {
        _ if settings.prompts_only => {
            "`prompt`, and the `source` and `data_model` from which a reward is computed. Its \
             program needs an invariant, and any labels are in the metadata alone"
        }
        Format::Messages => "`messages`",
        Format::PromptCompletion => "`prompt` and `completion`",
        Format::Preference => "`prompt`, `chosen` and `rejected`, which a replayed run refutes",
    };
    writeln!(
        out,
        "A row has {keys}. The same line of the `.meta.jsonl` file beside it gives its provenance \
         and grade, and `manifest.json` has the settings.\n\n## Labels\n"
    )?;
    let promise = match settings.labels {
        Labels::Curated if settings.prompts_only => {
            "A program whose labels are `inductive` is known to have an answer that earns the \
             whole reward. One that is `unproved` has no label."
        }
        Labels::Curated => {
            "Every label was proved at the line where its row puts it, for all runs without \
             undefined behaviour. A `sufficient` label also lets the verifier prove the \
             assertion, and a program's `inductive` labels prove it with no further search."
        }
        Labels::Raw => {
            "**These labels are unproved.** They are a verifier's text, untouched. Some are not \
             valid C, and some are false at the line where their row puts them."
        }
    };
    writeln!(out, "{promise}")?;
    let percent = |count: u64| 100.0 * count as f64 / rows.total().max(1) as f64;
    if settings.labels == Labels::Curated {
        writeln!(
            out,
            "\nUseful rows: {} ({:.0}%). A row is `useful` if its program needs an invariant, the \
             program's labels prove it, they would not without this one, and they are more than a \
             copy of the assertion.",
            mix.useful,
            percent(mix.useful)
        )?;
    }
    if mix.strengthened > 0 {
        writeln!(
            out,
            "\nRows marked `strengthened`: {}. Their programs have an assertion that Loopmint \
             wrote, in place of the one that they came with.",
            mix.strengthened
        )?;
    }
    let tables = [("Grade", grades), ("Kind", &mix.kinds), ("Difficulty", &mix.difficulties)];
    for (title, counts) in tables.into_iter().filter(|(_, counts)| !counts.is_empty()) {
        writeln!(out, "\n| {title} | Rows | Share |\n|---|---:|---:|")?;
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|(_, count)| Reverse(**count));
        for (name, count) in counts {
            writeln!(out, "| {name} | {count} | {:.0}% |", percent(*count))?;
        }
    }
    writeln!(
        out,
        "\n## Programs\n\n| Round | Written by | Programs | Rows |\n|---|---|---:|---:|"
    )?;
    for round in rounds {
        let author = match (round.generator, &round.model) {
            (Generator::Imported, _) => "others (imported)".to_owned(),
            (_, Some(model)) => format!("the model `{}`", model.replace(['`', '|', '\n'], " ")),
            (_, None) => "Loopmint's offline generator".to_owned(),
        };
        writeln!(out, "| {} | {author} | {} | {} |", round.round, round.programs, round.rows)?;
    }
    writeln!(
        out,
        "\n## Limits\n\nThe corpus leans toward what the verifier proves within {} s. The terms \
         of the seeds, of imported programs and of any model's provider apply to it.",
        settings.timeout
    )
}
