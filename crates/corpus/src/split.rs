//! The split stage: one program for each assertion, with all the loops, and no copies.

use loopmint_process::cc::settle_conditions;
use loopmint_store::{Batch, Id};
use loopmint_syntax::{DataModel, Source, SyntaxError};
use loopmint_synth::Signature;

use crate::Settings;
use crate::copies::{Copies, Newcomer};
use crate::error::Result;
use crate::exclude::{Benchmark, Guard};
use crate::records::{Done, Dropout, Original, Part, Program, Split};
use crate::stage::attempt;
use crate::tables::Tables;

/// Each part repeats the whole program. This bounds their total size, and so the work and rows.
const PARTS_BYTES: usize = 4 << 20;

/// Splits originals. They must come in the order of their keys: of two copies the first stays.
pub(crate) struct Splitter<'a> {
    tables: &'a Tables<'a>,
    settings: &'a Settings,
    guard: Guard,
    copies: Copies,
}

/// An original's parts, before they are compared with earlier ones.
struct Pieces {
    programs: Vec<Program>,
    canonical: Vec<Id>,
    body: Id,
    signature: Signature,
}

impl<'a> Splitter<'a> {
    /// A splitter that knows all that was split before.
    pub fn resume(tables: &'a Tables<'a>, settings: &'a Settings) -> Result<Self> {
        let mut copies = Copies::new();
        for record in tables.splits.iter() {
            let (key, split) = record?;
            if let Some(kinship) = &split.kinship {
                copies.remember(&key, kinship);
            }
        }
        Ok(Self {
            tables,
            settings,
            guard: Benchmark::stored(tables)?.guard().under(settings),
            copies,
        })
    }

    /// Splits `text`, which is that of `original`, and stores the result.
    pub fn split(
        &mut self,
        key: &str,
        original: &Original,
        text: &str,
        is_imported: bool,
    ) -> Result<Split> {
        let data_model = original.data_model.unwrap_or(self.settings.data_model);
        let Done { result, seconds } = attempt(|| self.pieces(text, data_model));
        let whole = |dropout| vec![Part { name: original.name.clone(), program: Err(dropout) }];
        let mut batch = Batch::new();
        let split = match result {
            Err(dropout) => Split { parts: whole(dropout), kinship: None, seconds },
            Ok(Pieces { programs, canonical, body, signature }) => {
                let kinship = self.copies.place(Newcomer {
                    body,
                    signature,
                    canonical,
                    siblings: original.siblings.clone(),
                    drops_if_near: !is_imported || self.settings.drop_near_copies,
                });
                let name_of = |other: &str| match other == key {
                    true => Ok(original.name.clone()),
                    false => self.tables.originals.require(other).map(|other| other.name),
                };
                let mut parts = Vec::new();
                let twins = self.copies.remember(key, &kinship);
                for ((program, twin), number) in programs.iter().zip(twins).zip(1..) {
                    let name = match programs.len() {
                        1 => original.name.clone(),
                        _ => format!("{}#{number}", original.name),
                    };
                    let program = if let Some(twin) = twin {
                        Err(Dropout::new("duplicate", format!("it repeats {}", name_of(&twin)?)))
                    } else if let Some(other) = &kinship.near_copy_of {
                        Err(Dropout::new("near-copy", format!("it is like {}", name_of(other)?)))
                    } else {
                        let id = program.id();
                        self.tables.programs.put_in(&mut batch, id.as_str(), program)?;
                        Ok(id)
                    };
                    parts.push(Part { name, program });
                }
                Split { parts, kinship: Some(kinship), seconds }
            }
        };
        self.tables.splits.put_in(&mut batch, key, &split)?;
        self.tables.store.commit(batch)?;
        Ok(split)
    }

    fn pieces(&self, text: &str, data_model: DataModel) -> Result<Pieces, Dropout> {
        // Which assertions there are, and what they do, must not rest on a guess at a condition.
        let text = &settle_conditions(text, data_model, self.settings.time_limit())?;
        let source = Source::parse(text).map_err(unparsed)?;
        source.check_annotations().map_err(|error| Dropout::new("unsupported", error))?;
        if source.loops().is_empty() {
            return Err(Dropout::new("no-loop", ""));
        }
        let count = source.assertions().len();
        if count == 0 {
            return Err(Dropout::new("no-assertion", ""));
        }
        if count.saturating_mul(text.len()) > PARTS_BYTES {
            let detail =
                format!("{count} copies of it would pass the limit of {PARTS_BYTES} bytes");
            return Err(Dropout::new("too-many-assertions", detail));
        }
        let signature = Signature::of(&source);
        self.guard.admit(&signature)?;
        let mut programs = Vec::new();
        let mut canonical = Vec::new();
        for part in source.split() {
            let part = Source::parse(&part).and_then(|part| part.normalized()).map_err(unparsed)?;
            let points = part.source.points();
            if points.is_empty() {
                return Err(Dropout::new("no-loop", ""));
            }
            let program = Program { text: part.source.text().to_owned(), data_model, points };
            canonical.push(Program { text: part.source.canonical(), ..program.clone() }.id());
            programs.push(program);
        }
        Ok(Pieces { programs, canonical, body: body(&source).map_err(unparsed)?, signature })
    }
}

/// What all the programs that are split from `source` have in common.
pub(crate) fn body(source: &Source) -> Result<Id, SyntaxError> {
    let canonical = Source::parse(&source.without_assertions())?.canonical();
    // Tools differ in what they leave in an assertion's place: nothing, `;` or `{}`.
    Ok(Id::of(canonical.replace(|c: char| c.is_whitespace() || ";{}".contains(c), "")))
}

fn unparsed(error: SyntaxError) -> Dropout {
    Dropout::new("syntax-error", error)
}
