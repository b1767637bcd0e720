//! One program's way through the stages, as the store has it.

use loopmint_syntax::{counted, shortened};
use loopmint_verify::RawInvariant;

use crate::error::Result;
use crate::extract::given_for;
use crate::filter::passed;
use crate::records::{Done, Dropout, LoopLabel, Original, Part, teaches_nothing};
use crate::tables::Tables;
use crate::{Corpus, Stage};

const RAW_CHARS: usize = 400;
const WAITING: &str = "waiting";

/// What became of a one-assertion program, or of an original that gave none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Story {
    /// Its name, as the rows' metadata and the rejects have it.
    pub name: String,
    /// Its text, if it has any.
    pub text: Option<String>,
    /// What the stages up to curate made of it, in order and in words.
    pub steps: Vec<(Stage, String)>,
}

impl Corpus {
    /// The stories of the programs for which `is_meant` holds, of their own name or their original's.
    pub fn stories(&self, mut is_meant: impl FnMut(&str) -> bool) -> Result<Vec<Story>> {
        let settings = self.settings()?;
        let (tables, mut stories) = (Tables::new(&self.store, &settings), Vec::new());
        for record in tables.originals.iter().chain(tables.failed.iter()) {
            let (key, original) = record?;
            let is_all_meant = is_meant(&original.name);
            let parts = tables.splits.get(&key)?.map(|split| split.parts).unwrap_or_default();
            if is_all_meant && parts.is_empty() {
                let mut story = Story::of(&tables, &original.name, &original)?;
                story
                    .steps
                    .extend(story.text.is_some().then(|| (Stage::Split, WAITING.to_owned())));
                stories.push(story);
            }
            for part in parts.iter().filter(|part| is_all_meant || is_meant(&part.name)) {
                let mut story = Story::of(&tables, &part.name, &original)?;
                story.follow(&tables, &original, part, parts.len())?;
                stories.push(story);
            }
        }
        Ok(stories)
    }
}

impl Story {
    fn of(tables: &Tables<'_>, name: &str, original: &Original) -> Result<Self> {
        let round = tables.rounds.all()?.into_iter().find(|it| it.number == original.round);
        let author =
            round.map(|it| it.model.unwrap_or(it.generator.to_string())).unwrap_or_default();
        let mut made = format!("{}, round {} ({author})", original.name, original.round);
        if !original.seeds.is_empty() {
            made += &format!(", from the seeds {}", original.seeds.join(", "));
        }
        let mut steps = vec![(Stage::Synth, made)];
        steps.extend(original.text.as_ref().err().map(|why| (Stage::Synth, dropped(why))));
        Ok(Self { name: name.to_owned(), text: original.text.clone().ok(), steps })
    }

    fn follow(
        &mut self,
        tables: &Tables<'_>,
        original: &Original,
        part: &Part,
        parts: usize,
    ) -> Result<()> {
        let id = match &part.program {
            Ok(id) => id.as_str(),
            Err(why) => {
                self.steps.push((Stage::Split, dropped(why)));
                return Ok(());
            }
        };
        let program = tables.programs.require(id)?;
        let lines: Vec<_> = program.points.iter().map(u32::to_string).collect();
        let share =
            if parts > 1 { format!("one of {parts} parts") } else { "kept whole".to_owned() };
        self.steps.push((Stage::Split, format!("{share}; points after line {}", lines.join(", "))));
        self.text = Some(program.text);

        self.verify(tables, id, !given_for(tables, original)?.is_empty())?;
        if let Some(asked) = tables.proposals.get(id)?.filter(|it| !it.is_proof && it.requests > 0)
        {
            let (by, requests) = (asked.by, counted(asked.requests, "request"));
            self.steps.push((
                Stage::Curate,
                format!("{} found no proof by {}, in {requests}", by.model, by.strategy),
            ));
        }
        Ok(())
    }

    fn verify(&mut self, tables: &Tables<'_>, id: &str, came_with_labels: bool) -> Result<()> {
        let verdict = tables.verdicts.get(id)?;
        let verdict =
            verdict.map(|done| Done { result: passed(done.result, came_with_labels), ..done });
        let Some((filtered, seconds)) = self.through(Stage::Filter, verdict) else { return Ok(()) };
        let found = &filtered.found;
        let verdict = match (&filtered.doubt, &found.proposed_by, &found.proposer) {
            (Some(doubt), ..) => format!("unknown ({}), but it came with labels", doubt.reason),
            (_, Some(by), _) => {
                format!("true, by a proof that {} proposed by {}", by.model, by.strategy)
            }
            (_, _, Some(proposer)) => format!("true, by its {proposer}'s proof"),
            _ => format!(
                "true, by {} in {seconds:.2} s",
                found.verifier.as_deref().unwrap_or_default()
            ),
        };
        self.steps.push((Stage::Filter, verdict));

        let Some((raw, _)) = self.through(Stage::Extract, tables.invariants.get(id)?) else {
            return Ok(());
        };
        let claim = |it: &RawInvariant| {
            format!("line {}: {}", it.line, shortened(&it.predicate, RAW_CHARS))
        };
        let none = raw.invariants.is_empty().then(|| "no raw invariant".to_owned());
        self.steps
            .extend(raw.invariants.iter().map(claim).chain(none).map(|it| (Stage::Extract, it)));

        let Some((mut loops, _)) = self.through(Stage::Curate, tables.labels.get(id)?) else {
            return Ok(());
        };
        let filler = tables.fillers.get(id)?.and_then(|done| done.result.ok()).unwrap_or_default();
        loops.retain(|each| filler.iter().all(|other| other.line != each.line));
        loops.extend(filler);
        loops.sort_by_key(|each| each.line);
        self.steps.extend(loops.iter().map(|each| (Stage::Curate, described(each))));
        let strengthened = tables.strengthened.get(id)?.filter(|_| teaches_nothing(&loops));
        let step = |words| (Stage::Curate, format!("with an assertion of ours: {words}"));
        match strengthened.map(|done| done.result) {
            Some(Ok(ours)) => self.steps.extend(ours.loops.iter().map(described).map(step)),
            other => self.steps.extend(other.and_then(Result::err).map(|why| step(dropped(&why)))),
        }
        Ok(())
    }

    /// What came out of `stage` and in what time, or else a step that says why nothing did.
    fn through<T>(&mut self, stage: Stage, done: Option<Done<T>>) -> Option<(T, f64)> {
        let step = match done {
            Some(Done { result: Ok(value), seconds }) => return Some((value, seconds)),
            Some(Done { result: Err(why), .. }) => dropped(&why),
            None => WAITING.to_owned(),
        };
        self.steps.push((stage, step));
        None
    }
}

fn described(LoopLabel { line, label, assessment }: &LoopLabel) -> String {
    let what = label.as_ref().map_or_else(dropped, |curated| {
        let worth = assessment.map(|it| format!(", {}", it.worth.name())).unwrap_or_default();
        format!("{} ({}{worth})", curated.label.predicate(), curated.label.grade())
    });
    format!("line {line}: {what}")
}

fn dropped(Dropout { reason, detail, is_transient }: &Dropout) -> String {
    let detail = if detail.is_empty() { String::new() } else { format!(" ({detail})") };
    format!(
        "dropped as {reason}{detail}{}",
        if *is_transient { "; the next run tries again" } else { "" }
    )
}
