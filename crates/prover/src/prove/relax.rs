//! Changed copies of a program. Their runs are no evidence of anything; they only suggest guesses.

use crate::flow::on_cycles;
use crate::integer::Comparison;
use crate::ir::{Exit, Expr, Instr, Program};

const SLACK: i128 = 30;

/// A copy whose small upper bounds are larger, if the program has any. A loop that runs three times
/// shows too few states to tell its polynomial invariants from accidents.
pub fn relaxed(program: &Program) -> Option<Program> {
    let (mut copy, mut changed) = (program.clone(), false);
    for block in &mut copy.blocks {
        for (instr, _) in &mut block.instrs {
            if let Instr::Assign(_, value) = instr {
                changed |= relax(value);
            }
        }
        match &mut block.exit {
            Exit::Branch(condition, ..) => changed |= relax(condition),
            exit @ Exit::Fail => *exit = Exit::Stop,
            _ => {}
        }
    }
    changed.then_some(copy)
}

/// Copies in which each `if` in a loop always goes the same way. What a loop adds up only now and
/// then is bounded by the closed form that it has there.
pub fn one_sided(program: &Program) -> Vec<Program> {
    let loops = on_cycles(program);
    let is_guard = |next: usize| program.points.iter().any(|it| it.block == next || it.end == next);
    let is_choice = |id: &usize| {
        let mut sides = program.blocks[*id].successors().into_iter();
        sides.len() == 2 && sides.all(|next| loops[next] && !is_guard(next))
    };
    let choices = Vec::from_iter((0..program.blocks.len()).filter(is_choice));
    // The first choice against the others gives the middle arm of an `else if` too.
    let ways = [(0, 0), (1, 1), (0, 1), (1, 0)].into_iter().take(2 * choices.len().min(2));
    let copy = |(first, others): (usize, usize)| {
        let mut copy = program.clone();
        for (position, &id) in choices.iter().enumerate() {
            let side = if position == 0 { first } else { others };
            copy.blocks[id].exit = Exit::Goto(program.blocks[id].successors()[side]);
        }
        copy.blocks
            .iter_mut()
            .filter(|it| matches!(it.exit, Exit::Fail))
            .for_each(|it| it.exit = Exit::Stop);
        copy
    };
    ways.map(copy).collect()
}

fn relax(condition: &mut Expr) -> bool {
    match condition {
        Expr::Not(inner) => relax(inner),
        Expr::And(a, b) | Expr::Or(a, b) => relax(a) | relax(b),
        Expr::Compare(Comparison::Lt | Comparison::Le, _, _, bound) => match &mut **bound {
            Expr::Int(bound @ 1..SLACK) => {
                *bound += SLACK;
                true
            }
            _ => false,
        },
        _ => false,
    }
}
