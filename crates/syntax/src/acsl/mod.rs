//! ACSL annotations. An `assert` becomes a call on its line; what else could matter is refused.

mod integers;

use std::collections::HashMap;
use std::ops::Range;

use crate::edit::{Patch, newlines_of, patched};
use crate::helpers::Helpers;
use crate::lexer::{self, Kind, Token};
use crate::names::OWN_ASSERT;
use crate::predicate::{Notation, as_condition};
use crate::preprocess::preprocess;
use crate::tree::Node;
use crate::{PredicateError, Source, SyntaxError, limits};

/// The call that rows show.
const ASSERT: &str = "__VERIFIER_assert";
const MARKER: &str = "__loopmint_annotation_";

/// Clauses that claim or assume something of the program's states, or add to its code.
const REFUSED: &str = "admit allocates assume assumes axiom axiomatic behavior breaks complete \
    continues disjoint ensures exits for frees ghost global inductive invariant lemma requires \
    returns strong type volatile weak";
/// Clauses about termination and frames, and definitions, which no verdict depends on.
const HARMLESS: &str = "assigns decreases logic pragma predicate terminates unfold unroll variant";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// A quick look, which passes no file that has an annotation.
pub(crate) fn may_annotate(text: &str) -> bool {
    // A spliced line may part the at sign from the start of its comment.
    ["/*@", "//@", "\n@", "\n/@", "\n*@"].iter().any(|it| text.contains(it))
}

/// The patches that turn the assertions in `source`'s comments into calls.
pub(crate) fn patches(
    source: &Source,
    root: Node<'_>,
    helpers: &Helpers<'_>,
) -> Result<Vec<Patch>, SyntaxError> {
    if !may_annotate(&source.text) {
        return Ok(Vec::new());
    }
    let annotations = &lexer::lex(&source.text)?.annotations;
    if annotations.len() > limits::LOOPS_OR_ASSERTIONS {
        return Err(SyntaxError::too_many("annotations"));
    }
    let is_assert_usual =
        helpers.is_helper(ASSERT) && source.unit.macros.iter().all(|it| it.name != ASSERT);
    let callee = if is_assert_usual { ASSERT } else { OWN_ASSERT };
    let (mut patches, mut wrapped) = (Vec::new(), None);
    let starts = statement_starts(root);
    for (index, (comment, is_live)) in
        annotations.iter().zip(live(source, annotations)?).enumerate()
    {
        let line = source.line_of(comment.start);
        let refuse =
            |construct: &str| SyntaxError::Unsupported { line, construct: construct.into() };
        let is_certain =
            !(source.unit.is_undecided(comment.start) || source.is_in_directive(comment.start));
        if is_certain && !is_live {
            continue;
        }
        let goes_on =
            annotations.get(index + 1).is_some_and(|next| source.line_of(next.start) == line + 1);
        let Some(mut calls) = calls(source, comment, callee, goes_on)? else { continue };
        if !is_certain {
            return Err(refuse(
                "an ACSL assertion in a directive, or under one that depends on the compiler",
            ));
        }
        let tokens = &source.unit.tokens;
        let next = tokens.partition_point(|token| token.span.end <= comment.start);
        let is_in_macro = tokens.get(next).is_some_and(|it| it.span.start < comment.start);
        match starts.get(&next).filter(|_| !is_in_macro) {
            Some(None) => {}
            // It belongs to the statement that follows, which is all of a branch or a loop's body.
            Some(Some(_)) if wrapped == Some(next) => {}
            Some(Some(end)) if source.expansion_across(*end).is_none() => {
                let after = tokens[end - 1].span.end;
                calls.insert_str(0, "{ ");
                patches.push((after..after, " }".into()));
                wrapped = Some(next);
            }
            _ => return Err(refuse("an ACSL assertion where no statement can stand")),
        }
        patches.push((comment.clone(), calls));
    }
    Ok(patches)
}

/// The tokens before which a statement can be put: with `None` if it can stand there as it is, and
/// else with the end of the one that must go in a block with it.
fn statement_starts(root: Node<'_>) -> HashMap<usize, Option<usize>> {
    let mut starts = HashMap::new();
    for node in root.descendants() {
        let is_statement = node.kind().ends_with("_statement")
            || matches!(node.kind(), "declaration" | "type_definition");
        if node.kind() == "compound_statement" {
            starts.insert(node.range().end - 1, None);
        }
        let holder = || node.ancestors().find(|it| it.kind() != "labeled_statement");
        let end = match is_statement.then(holder).flatten().map(Node::kind) {
            Some("compound_statement" | "case_statement") => None,
            Some("if_statement" | "else_clause") => Some(node.range().end),
            Some("while_statement" | "for_statement" | "do_statement")
                if node.role() != "initializer" =>
            {
                Some(node.range().end)
            }
            _ => continue,
        };
        starts.entry(node.range().start).or_insert(end);
    }
    starts
}

/// For each annotation, whether the compiler would see code in its place.
fn live(source: &Source, annotations: &[Range<usize>]) -> Result<Vec<bool>, SyntaxError> {
    let marks = annotations.iter().enumerate().filter(|(_, it)| !source.is_in_directive(it.start));
    let marks = marks.map(|(index, it)| (it.start..it.start, format!(" {MARKER}{index} ")));
    let mut is_live = vec![false; annotations.len()];
    for token in preprocess(&patched(&source.text, marks.collect()), &[0])?.tokens {
        let index = token.text.strip_prefix(MARKER).and_then(|it| it.parse::<usize>().ok());
        index.and_then(|index| is_live.get_mut(index)).into_iter().for_each(|it| *it = true);
    }
    Ok(is_live)
}

/// The calls for one comment's assertions, with as many lines as it has. `None` if it has none.
fn calls(
    source: &Source,
    comment: &Range<usize>,
    callee: &str,
    goes_on: bool,
) -> Result<Option<String>, SyntaxError> {
    let written = &source.text[comment.clone()];
    let body = written.strip_suffix("*/").filter(|_| !written.starts_with("//")).unwrap_or(written);
    // To ACSL, an at sign is a blank.
    let (opening, body) = body.split_once('@').unwrap_or_default();
    let body = " ".repeat(opening.len() + 1) + &body.replace('@', " ");
    let line_at = |offset: usize| source.line_of(comment.start + offset);
    let tokens = lexer::lex(&body).or_else(|_| lexer::lex(&body.replace("/*", "/ ")))?.tokens;
    let (mut calls, mut copied) = (String::new(), 0);
    for clause in tokens.split_inclusive(|token| token.is(";")) {
        let line = line_at(clause[0].span.start);
        let refuse = |construct: String| Err(SyntaxError::Unsupported { line, construct });
        let prefixes = clause.iter().take_while(|it| it.is("loop") || it.is("check")).count();
        let keyword = clause.get(prefixes).map_or("", |it| &it.text);
        let is_assertion = matches!((&*clause[0].text, prefixes), ("assert", _) | ("check", 1));
        if is_among(REFUSED, keyword) || (clause[0].is("loop") && prefixes > 1) {
            let name = lexer::spell(&clause[..clause.len().min(prefixes + 1)]);
            return refuse(format!("the ACSL annotation `{name}`"));
        }
        if !is_assertion {
            // Documentation tools have comments that begin like this too.
            match calls.is_empty() || is_among(HARMLESS, keyword) || keyword == ";" {
                true => continue,
                false => return refuse("what follows an ACSL assertion".into()),
            }
        }
        let mut claim = match &clause[1..] {
            [claim @ .., last] if last.is(";") => claim,
            _ if goes_on => {
                return refuse("an ACSL assertion that goes on in another comment".into());
            }
            claim => claim,
        };
        while let [Token { kind: Kind::Word | Kind::String, .. }, colon, rest @ ..] = claim
            && colon.is(":")
        {
            claim = rest;
        }
        let condition = match condition(source, comment.start, claim) {
            Ok(condition) => condition,
            Err(cause) => return refuse(format!("{cause} in an ACSL assertion")),
        };
        let breaks = newlines_of(&written[copied..clause[0].span.start]);
        let gap = if breaks.is_empty() && !calls.is_empty() { " " } else { "" };
        let indent = if breaks.is_empty() { "" } else { source.indent_at(comment.start) };
        calls.extend([&breaks, indent, gap, &format!("{callee}({condition});")]);
        copied = clause[0].span.start;
    }
    Ok((!calls.is_empty()).then(|| calls + &newlines_of(&written[copied..])))
}

/// The C for a claim that stands at `offset`, or what in it is not supported.
fn condition(source: &Source, offset: usize, claim: &[Token]) -> Result<String, String> {
    let is_doubtful = |token: &Token| {
        let macros = source.unit.macros.iter().filter(|it| token.is(&it.name)).map(|it| &it.scope);
        let names =
            source.declarations.iter().filter(|it| token.is(&it.name.name)).map(|it| &it.scope);
        macros.chain(names).any(|scope| source.unit.is_undecided(scope.start))
    };
    let has_macro =
        claim.iter().any(|token| source.unit.macros.iter().any(|it| token.is(&it.name)));
    let has_doubtful_macro =
        source.unit.macros.iter().any(|it| source.unit.is_undecided(it.scope.start));
    if claim.iter().any(is_doubtful) || (has_macro && has_doubtful_macro) {
        return Err("a name whose meaning depends on the compiler".into());
    }
    let expr = source.expression(offset, &lexer::spell(claim), Notation::Acsl).map_err(
        |error| match error {
            PredicateError::Impure(cause) => cause.to_owned(),
            PredicateError::NotC(cause) | PredicateError::Ambiguous(cause) => cause,
            PredicateError::Malformed(cause) => format!("a syntax error ({cause})"),
            _ => "an empty or oversized claim".into(),
        },
    )?;
    Ok(format!("{:#}", as_condition(integers::unbounded(source, offset, &expr)?)))
}
