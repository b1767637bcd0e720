//! A copy of a program whose small upper bounds are larger.
//!
//! A loop that runs three times shows too few states to tell its polynomial invariants from
//! accidents. The copy's runs are no evidence of anything; they only suggest better guesses.

use crate::integer::Comparison;
use crate::ir::{Exit, Expr, Instr, Program};

const SLACK: i128 = 30;

/// The relaxed copy, if the program has any such bound.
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
