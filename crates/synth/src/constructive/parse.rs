//! Reads the notation that pieces are written in. It is C, but for three statements:
//!
//! ```text
//! pick x (low) (high);                 any value, within the bounds if there are some
//! assert claim;
//! while (guard) keep (fact; fact) edge (fact) rounds (count) { … }
//! ```
//!
//! The three clauses are the fields of [`Loop`], and each may be left out.

use loopmint_syntax::{BinaryOp, Expr, Predicate};

use super::code::{Block, Loop, Stmt};

pub(super) fn block(mut text: &str) -> Option<Block> {
    let mut block = Vec::new();
    while !text.trim().is_empty() {
        block.push(statement(&mut text)?);
    }
    Some(block)
}

pub(super) fn expression(text: &str) -> Option<Expr> {
    Predicate::parse(&text.replace('\n', " ")).ok().map(Predicate::into_expr)
}

fn statement(text: &mut &str) -> Option<Stmt> {
    if take(text, "if ") {
        let test = expression(enclosed(text, '(', ')')?)?;
        let then = block(enclosed(text, '{', '}')?)?;
        let otherwise = match take(text, "else ") {
            true if text.starts_with("if ") => vec![statement(text)?],
            true => block(enclosed(text, '{', '}')?)?,
            false => Vec::new(),
        };
        return Some(Stmt::If { test, then, otherwise });
    }
    if take(text, "while ") {
        let guard = expression(enclosed(text, '(', ')')?)?;
        let (facts, edges) = (clause(text, "keep ")?, clause(text, "edge ")?);
        let rounds = clause(text, "rounds ")?.pop();
        let body = block(enclosed(text, '{', '}')?)?;
        let it = Loop { guard, body, facts, edges, rounds, ..Loop::default() };
        return Some(Stmt::Loop(it.into()));
    }
    let (simple, rest) = text.split_once(';')?;
    *text = rest;
    simple_statement(simple.trim())
}

fn simple_statement(mut text: &str) -> Option<Stmt> {
    use BinaryOp::*;
    if text == "break" {
        return Some(Stmt::Break);
    }
    if take(&mut text, "assert ") {
        return expression(text).map(Stmt::Assert);
    }
    if take(&mut text, "pick ") {
        let (place, mut bounds) = text.split_once(' ').unwrap_or((text, ""));
        let mut bound = || expression(enclosed(&mut bounds, '(', ')')?);
        let range = bound().zip(bound()).map(Into::into);
        return Some(Stmt::Pick { place: expression(place)?, range });
    }
    for (suffix, op) in [("++", Add), ("--", Sub)] {
        if let Some(place) = text.strip_suffix(suffix) {
            let (place, value) = (expression(place)?, Expr::integer(1));
            return Some(Stmt::Assign { place, op: Some(op), value });
        }
    }
    let (left, value) = text.split_once('=')?;
    let operators = [Add, Sub, Mul, Div, Rem, Shl, Shr, BitAnd, BitXor, BitOr];
    let op = operators.into_iter().find(|op| left.ends_with(op.symbol()));
    let place = &left[..left.len() - op.map_or(0, |op| op.symbol().len())];
    Some(Stmt::Assign { place: expression(place)?, op, value: expression(value)? })
}

fn clause(text: &mut &str, word: &str) -> Option<Vec<Expr>> {
    let list = if take(text, word) { enclosed(text, '(', ')')? } else { "" };
    list.split(';').filter(|it| !it.trim().is_empty()).map(expression).collect()
}

fn take(text: &mut &str, word: &str) -> bool {
    text.trim_start().strip_prefix(word).map(|rest| *text = rest.trim_start()).is_some()
}

/// Takes what stands between the next bracket and its partner.
fn enclosed<'a>(text: &mut &'a str, open: char, close: char) -> Option<&'a str> {
    let inside = text.trim_start().strip_prefix(open)?;
    let mut depth = 1;
    let end = inside.find(|c| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    *text = &inside[end + 1..];
    Some(&inside[..end])
}
