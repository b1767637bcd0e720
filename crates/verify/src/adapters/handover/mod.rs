//! The program that an outside verifier is handed: one that means to it what the user's means.
//!
//! Verifiers skip headers, refuse conditionals, ignore `assert` and replace functions that they
//! know by name. So the program is expanded, its predicates are written in, and every helper is
//! spelled out, until `reach_error` is all that the verifier has to know.

mod defined;
mod extensions;
mod helpers;
mod listing;
mod tokens;

use std::collections::HashMap;

use loopmint_process::cc::{self, CcError, Expanded};
use loopmint_prover::Unknown;
use loopmint_syntax::names::{OWN_ASSERT, OWN_ASSUME};
use loopmint_syntax::{Expr, Located, Normalized, Source, SyntaxError, UnaryOp, plain_c};

use self::defined::Guards;
use self::listing::Listing;
use crate::witness::by_loop;
use crate::{Extraction, Query, RawInvariant, Reason, WitnessError};

/// The program's name in a job's folder.
pub(super) const FILE: &str = "program.c";

/// Carries a predicate through the preprocessor.
const MARKER: &str = "__loopmint_predicate_";

/// What a verifier makes of signed overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    /// Nothing: its integers have no bounds, as in the embedded verifier's proofs.
    Unbounded,
    /// It wraps, so a predicate could hold by overflowing.
    Wrapping,
}

#[derive(Debug)]
pub(super) struct Handover {
    program: Normalized,
    listing: Listing,
    has_unguarded_overflow: bool,
}

impl Handover {
    /// The program of `query`, in which the body of `reach_error` is `error`.
    pub(super) fn new(
        query: &Query<'_>,
        arithmetic: Arithmetic,
        error: &str,
    ) -> Result<Self, Reason> {
        // Assumptions come first, so that an assertion at the same line has them.
        let claims: Vec<_> = query.assumed.iter().chain(&query.asserted).collect();
        let plain = plain_c(query.source).map_err(|error| Reason::from(Unknown::from(error)))?;
        let marked = Expanded::of(&plain, query.data_model, query.timeout)
            .map_err(|error| refusal(error, None))?;
        let marked = marked.with_statements(&marks(&plain, &claims)?);
        let marked = Listing::of(marked.map_err(|error| refusal(error, None))?);
        // Only a failure is worth asking the compiler whether the fault was there from the start.
        Self::of_marked(marked.clone(), &claims, query, arithmetic, error).map_err(|reason| {
            let compiled = cc::compiles(&marked.text(), query.data_model);
            compiled.err().map_or(reason, |error| refusal(error, Some(&marked)))
        })
    }

    fn of_marked(
        mut listing: Listing,
        claims: &[&Located],
        query: &Query<'_>,
        arithmetic: Arithmetic,
        error: &str,
    ) -> Result<Self, Reason> {
        extensions::refuse_unknown(&listing)?;
        if arithmetic == Arithmetic::Wrapping {
            // ESBMC computes `a /= b` in the type of `a`, where C takes the common type.
            let text = parse(&listing)?.without_compound_assignments();
            listing = listing.rewritten("", &text.map_err(|it| unreadable(it, &listing))?, "");
        }
        let source = parse(&listing)?;
        // Verifiers begin an object's life at its declaration, and C at the entry of its block.
        if let Some(line) = source.declaration_jumped_over().map(|line| listing.origin(line)) {
            return Err(Reason::Unsupported(format!("a jump over the declaration at line {line}")));
        }
        let has_unguarded_overflow =
            write_claims(&mut listing, &source, claims, query, arithmetic)?;
        let listing = helpers::spell_out(&listing, &source, error)?;
        cc::compiles(&listing.text(), query.data_model).map_err(|error| {
            match refusal(error, Some(&listing)) {
                Reason::Invalid(cause) => {
                    Reason::Unsupported(format!("an unusual helper: {cause}"))
                }
                other => other,
            }
        })?;

        // With a line for each loop, a witness without columns can tell them apart.
        let program = parse(&listing)?.normalized().map_err(|error| unreadable(error, &listing))?;
        if program.source.assertions().is_empty() {
            return Err(Reason::NoSpecification);
        }
        Ok(Self { program, listing, has_unguarded_overflow })
    }

    pub(super) fn text(&self) -> &str {
        self.program.source.text()
    }

    /// Whether a predicate would mean something else to a verifier that wraps.
    pub(super) fn has_unguarded_overflow(&self) -> bool {
        self.has_unguarded_overflow
    }

    /// The invariants in a witness of this program, at the loops of the query's.
    pub(super) fn locate(
        &self,
        witness: &str,
        query: &Query<'_>,
    ) -> Result<Extraction, WitnessError> {
        let (located, mut unplaced) = by_loop(witness, &self.program.source)?;
        let given = Source::parse(query.source).ok();
        // Each line's loops, before and after. A macro's `do … while (0)` makes them differ.
        let mut lines = HashMap::<u32, (Vec<u32>, Vec<usize>)>::new();
        for it in given.iter().flat_map(Source::loops) {
            lines.entry(it.keyword_line).or_default().0.push(it.point);
        }
        for (index, it) in self.program.source.loops().iter().enumerate() {
            let line = self.listing.origin(self.program.original_line(it.keyword_line));
            lines.entry(line).or_default().1.push(index);
        }
        let alike = lines.into_values().filter(|(points, indices)| points.len() == indices.len());
        let points: HashMap<_, _> =
            alike.flat_map(|(points, indices)| indices.into_iter().zip(points)).collect();

        let mut invariants = Vec::new();
        for (index, invariant) in located {
            match points.get(&index) {
                Some(&line) => invariants.push(RawInvariant { line, ..invariant }),
                None => unplaced += 1,
            }
        }
        Ok(Extraction { invariants, unplaced })
    }
}

/// A marked call for each predicate, with the line that it follows.
fn marks(text: &str, claims: &[&Located]) -> Result<Vec<(u32, String)>, Reason> {
    if claims.is_empty() {
        return Ok(Vec::new());
    }
    let source = Source::parse(text).map_err(|error| Reason::Invalid(error.to_string()))?;
    let mark = |(index, Located { line, predicate }): (usize, &Located)| {
        // This is what keeps a predicate from reaching beyond its parentheses.
        source.predicate(*line, predicate).map_err(|error| Reason::Invalid(error.to_string()))?;
        Ok((*line, format!("{MARKER}{index}(!!({predicate}));")))
    };
    claims.iter().copied().enumerate().map(mark).collect()
}

/// Replaces each marked call by the statement that asserts or assumes its predicate.
fn write_claims(
    listing: &mut Listing,
    source: &Source,
    claims: &[&Located],
    query: &Query<'_>,
    arithmetic: Arithmetic,
) -> Result<bool, Reason> {
    let mut has_unguarded_overflow = false;
    for (index, claim) in claims.iter().enumerate() {
        let opening = format!("{MARKER}{index}(");
        let no_place =
            || Reason::Invalid(format!("no statement can stand after line {}", claim.line));
        let (number, line) = listing.only_line_with(&opening).ok_or_else(no_place)?;
        let text = line.trim().strip_prefix(&opening).and_then(|rest| rest.strip_suffix(");"));
        let predicate = source.predicate(number, text.ok_or_else(no_place)?);
        let predicate = predicate.map_err(|error| Reason::Invalid(error.to_string()))?.into_expr();

        let names = source.names_in_scope(number);
        let mut guards = Guards::new(&names, source, query.data_model, arithmetic);
        let defined = guards.of(&predicate).map_err(|construct| {
            Reason::Unsupported(format!("{construct} in the predicate after line {}", claim.line))
        })?;
        has_unguarded_overflow |= guards.left_overflow_out;
        *line = if index < query.assumed.len() {
            let undefined = defined.map(|defined| Expr::unary(UnaryOp::Not, defined));
            format!("{OWN_ASSUME}({});", Expr::any(undefined.into_iter().chain([predicate])))
        } else {
            format!("{OWN_ASSERT}({});", Expr::all(defined.into_iter().chain([predicate])))
        };
    }
    Ok(has_unguarded_overflow)
}

fn parse(listing: &Listing) -> Result<Source, Reason> {
    Source::parse(&listing.text()).map_err(|error| unreadable(error, listing))
}

/// C that the compiler takes and our own parser does not.
fn unreadable(error: SyntaxError, listing: &Listing) -> Reason {
    Reason::Unsupported(match error {
        SyntaxError::Invalid { line, cause } => format!("line {}: {cause}", listing.origin(line)),
        SyntaxError::Unsupported { line, construct } => {
            format!("{construct} at line {}", listing.origin(line))
        }
        other => other.to_string(),
    })
}

/// The compiler's complaint, about the user's file or else about `listing`.
fn refusal(error: CcError, listing: Option<&Listing>) -> Reason {
    let cause = match error {
        CcError::Tool(cause) => return Reason::ToolFailure(cause),
        CcError::Rejected(cause) => cause,
    };
    let located = cause.strip_prefix("line ").and_then(|rest| rest.split_once(": "));
    let located =
        located.and_then(|(line, message)| Some((listing?.origin(line.parse().ok()?), message)));
    Reason::Invalid(match located {
        Some((0, message)) => message.to_owned(),
        Some((line, message)) => format!("line {line}: {message}"),
        None => cause,
    })
}
