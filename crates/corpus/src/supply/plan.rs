//! What a synthesis means in a folder: carrying a round on, or starting the next.

use loopmint_llm::{Request, Spent};
use loopmint_store::{Batch, Id, Shard};
use loopmint_verify::Builtin;

use super::seeds::{Deck, SeedPool};
use super::{Model, Preview, ProgramDifficulty, Synthesis};
use crate::error::Result;
use crate::exclude::Guard;
use crate::files::Generator;
use crate::records::Round;
use crate::tables::{Tables, numbered};
use crate::{Amount, Job};

/// Enough for a first look within a minute or two. A program that is paid for, or that a verifier
/// has to search, takes far longer than one whose proof is only checked.
const DEFAULT_PROGRAMS: u64 = 50;
const DEFAULT_CHECKED_PROGRAMS: u64 = 700;

/// On the way to a number of rows, programs are made in waves of at least this many.
const SMALLEST_WAVE: u64 = 8;
const FIRST_WAVE: u64 = 32;

/// The yield has dried up when this many programs in a row gave no row.
const DRY_SPELL: u64 = 100;

/// A round of synthesis, with all that it needs.
pub(crate) struct Plan {
    pub round: Round,
    pub deck: Deck,
    pub model: Option<Box<Model>>,
    pub shard: Shard,
    seeds: SeedPool,
}

impl Plan {
    /// Stores nothing. There is no plan if `synthesis` says nothing and the folder's last round
    /// was not the offline generator's: its programs must not be padded with others unasked.
    pub fn new(
        tables: &Tables<'_>,
        synthesis: &Synthesis,
        job: &Job,
        guard: &Guard,
        shard: Shard,
    ) -> Result<Option<Self>> {
        let rounds = tables.rounds.all()?;
        let Synthesis { amount, seeds: path, seed, model } = synthesis;
        let says_nothing = amount.is_none() && path.is_none() && seed.is_none() && model.is_none();
        if says_nothing
            && job.difficulty.is_none()
            && rounds.last().is_some_and(|last| last.generator != Generator::Offline)
        {
            return Ok(None);
        }
        let history = History::read(tables, rounds)?;
        let previous = history.last_generated();
        let mut seeds = SeedPool::stored(tables)?;
        seeds.add(tables.store, path.as_deref(), &job.flags, history.next_number)?;
        let seed = seed.or(previous.and_then(|round| round.seed)).unwrap_or(0);
        let name = model.as_ref().map(|model| model.endpoint.model.clone());
        let difficulty = job.difficulty.or(history.difficulty()).filter(|_| model.is_none());
        let amount = amount.unwrap_or_else(|| default_amount(job, difficulty.is_some(), previous));
        let recipe = [name.clone().unwrap_or_default(), seed.to_string(), seeds.id().to_string()];
        let recipe = recipe.into_iter().chain(difficulty.map(|it| it.name().to_owned()));
        let round = Round {
            number: history.next_number,
            generator: if model.is_some() { Generator::Model } else { Generator::Offline },
            model: name,
            seed: Some(seed),
            difficulty,
            recipe: Id::of_parts(recipe),
            end: previous.map_or(0, |round| round.end),
            amount: Some(amount),
            last_gain: (previous.map_or(0, |round| round.end), 0),
            is_finished: false,
        };
        let deck = seeds.deck(guard, seed)?;
        let mut plan = Self { round, deck, model: model.clone(), shard, seeds };
        plan.fit_into(tables, &history, amount)?;
        Ok(Some(plan))
    }

    /// Settles where the round ends, and whether it is the last one carried on.
    fn fit_into(&mut self, tables: &Tables<'_>, history: &History, amount: Amount) -> Result<()> {
        let Some(previous) = history.last_generated() else {
            if let Amount::Programs(count) = amount {
                self.round.end = count;
            }
            return Ok(());
        };
        let is_known = history.rounds.iter().any(|round| round.recipe == self.round.recipe);
        let is_repeated = previous.recipe == self.round.recipe && previous.amount == Some(amount);
        if let Amount::Programs(count) = amount
            && !is_repeated
        {
            self.round.end = count;
            if self.untried(tables)? == 0 {
                // New seeds or another generator must show, though the count is reached already.
                self.round.end = previous.end.saturating_add(if is_known { 0 } else { count });
            }
        }
        let asks_no_more = matches!(amount, Amount::Programs(_)) && self.round.end <= previous.end;
        if history.rounds.last() == Some(previous)
            && previous.recipe == self.round.recipe
            && (is_repeated || asks_no_more || !previous.is_finished)
        {
            self.round.number = previous.number;
            self.round.last_gain = previous.last_gain;
        }
        Ok(())
    }

    /// The numbers that this round covers in this shard, whether they are done or not.
    pub fn indices(&self) -> impl Iterator<Item = u64> + Send + use<> {
        let shard = self.shard;
        (0..self.round.end).filter(move |&index| shard.owns(&numbered(index)))
    }

    /// Those of them that are not done.
    pub fn missing(&self, tables: &Tables<'_>) -> impl Iterator<Item = Result<u64>> + Send {
        self.indices().filter_map(|index| match tables.made.contains(&numbered(index)) {
            Ok(is_made) => (!is_made).then_some(Ok(index)),
            Err(error) => Some(Err(error.into())),
        })
    }

    pub fn count_missing(&self, tables: &Tables<'_>) -> Result<u64> {
        self.missing(tables).map(|index| index.map(|_| 1)).sum()
    }

    fn untried(&self, tables: &Tables<'_>) -> Result<u64> {
        let is_untried = |index| Ok(u64::from(!tables.failed.contains(&numbered(index))?));
        self.missing(tables).map(|index| index.and_then(is_untried)).sum()
    }

    pub fn request(&self, model: &Model, index: u64) -> Request {
        let rng_seed = self.round.seed.unwrap_or_default();
        let mut request = loopmint_synth::request(self.deck.deal(index), rng_seed, index);
        request.temperature = model.temperature.or(request.temperature);
        request.max_output_tokens = model.max_output_tokens.or(request.max_output_tokens);
        request
    }

    /// Stores the round and its seeds.
    pub fn save(&self, tables: &Tables<'_>) -> Result<()> {
        let mut batch = Batch::new();
        self.seeds.save(tables, &mut batch)?;
        tables.rounds.put_in(&mut batch, &numbered(self.round.number), &self.round)?;
        Ok(tables.store.commit(batch)?)
    }

    /// Adds a wave of programs on the way from `rows` to `goal`, unless the yield has dried up.
    /// Its size depends on finished waves alone, so that it is the same after any interruption.
    pub fn extend(&mut self, rows: u64, goal: u64) -> bool {
        let round = &mut self.round;
        if rows > round.last_gain.1 {
            round.last_gain = (round.end, rows);
        } else if round.end.saturating_sub(round.last_gain.0) >= DRY_SPELL {
            return false;
        }
        let at_this_yield = match (round.end, rows) {
            (0, _) => goal / 4,
            (made, 0) => made,
            (made, rows) => (goal - rows).saturating_mul(made).div_ceil(rows),
        };
        // Growing at most twofold keeps a poor estimate, or a yield that is falling, cheap.
        let is_gaining = round.last_gain.0 == round.end;
        let most = if is_gaining { round.end.max(FIRST_WAVE) } else { DRY_SPELL / 2 };
        round.end += at_this_yield.clamp(SMALLEST_WAVE, most);
        true
    }

    pub fn preview(mut self, tables: &Tables<'_>) -> Result<Preview> {
        if let Some(Amount::Rows(goal)) = self.round.amount {
            // The yield is unknown until it is measured; one row a program is about usual.
            self.round.end = self.round.end.max(goal);
        }
        let programs = self.count_missing(tables)?;
        let mut preview =
            Preview { seeds: self.deck.size(), programs, prompt: Vec::new(), estimate: None };
        if let Some(model) = &self.model {
            let mut estimate = Spent::default();
            for index in self.missing(tables) {
                let request = self.request(model, index?);
                estimate += model.endpoint.estimate(&request);
                if preview.prompt.is_empty() {
                    preview.prompt = request.messages;
                }
            }
            preview.estimate = Some(estimate);
        }
        Ok(preview)
    }
}

/// As much as in the `previous` round, but a model is not asked for the offline generator's default.
fn default_amount(job: &Job, has_proofs: bool, previous: Option<&Round>) -> Amount {
    let many = Amount::Programs(DEFAULT_CHECKED_PROGRAMS);
    let searches =
        job.tools.as_ref().is_some_and(|it| !it.verifier.name().starts_with(Builtin::NAME));
    let fresh = if has_proofs && !searches { many } else { Amount::Programs(DEFAULT_PROGRAMS) };
    let carries_over =
        |it: &&Round| has_proofs || it.difficulty.is_none() || it.amount != Some(many);
    previous.filter(carries_over).and_then(|round| round.amount).unwrap_or(fresh)
}

/// A folder's rounds.
pub(super) struct History {
    pub rounds: Vec<Round>,
    /// A last round that made nothing, as after a mistyped model's name, gives up its number.
    pub next_number: u32,
}

impl History {
    pub fn read(tables: &Tables<'_>, rounds: Vec<Round>) -> Result<Self> {
        let mut latest = 0;
        for record in tables.originals.iter() {
            latest = record?.1.round;
        }
        let abandoned = rounds.last().filter(|last| !last.is_finished && last.number > latest);
        let following = rounds.last().map_or(1, |last| last.number + 1);
        Ok(Self { next_number: abandoned.map_or(following, |round| round.number), rounds })
    }

    /// The setting of the last offline round. It is `None` if the first version made that round.
    fn difficulty(&self) -> Option<ProgramDifficulty> {
        let last = self.rounds.iter().rfind(|round| round.generator == Generator::Offline);
        last.map_or(Some(ProgramDifficulty::default()), |round| round.difficulty)
    }

    fn last_generated(&self) -> Option<&Round> {
        self.rounds.iter().rfind(|round| round.generator != Generator::Imported)
    }
}
