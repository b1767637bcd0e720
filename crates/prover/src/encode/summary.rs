//! What a recursive function's result is known to be: signs and bounds by its parameters,
//! proved by induction on the depth of the recursion.

use super::{Encoder, Target};
use crate::budget::Checked;
use crate::integer::Comparison;
use crate::ir::Function;
use crate::logic::entail::{Effort, Logic};
use crate::logic::{Term, Terms};
use crate::run::ProbedProgram;

impl Encoder {
    /// Finds the summaries. They are used only once all that are left have been proved.
    pub fn summarize_functions(&mut self, query: &ProbedProgram, logic: &mut Logic) -> Checked<()> {
        self.summaries = query
            .program
            .functions
            .iter()
            .map(|function| self.guesses(&mut logic.terms, function))
            .collect();
        let proved = self.keep_inductive(query, logic);
        if proved.is_err() {
            self.summaries.iter_mut().for_each(Vec::clear);
        }
        proved
    }

    fn guesses(&self, terms: &mut Terms, function: &Function) -> Vec<Term> {
        let integer = |var: &usize| self.slots[*var].ty.map(|_| self.slots[*var].symbol);
        let Some(result) = function.result.as_ref().and_then(integer) else { return Vec::new() };
        let parameters: Vec<Term> =
            function.parameters.iter().filter_map(integer).take(4).collect();
        let mut claims =
            vec![terms.test(result, Comparison::Ge, 0), terms.test(result, Comparison::Ge, 1)];
        claims.extend(
            parameters
                .iter()
                .flat_map(|it| [terms.at_most(*it, result), terms.at_most(result, *it)]),
        );
        let at_least = |terms: &mut Terms, first: u8, others: u8| -> Vec<Term> {
            parameters
                .iter()
                .enumerate()
                .map(|(index, it)| {
                    terms.test(*it, Comparison::Ge, if index == 0 { first } else { others })
                })
                .collect()
        };
        let conditions =
            [Vec::new(), at_least(terms, 0, 0), at_least(terms, 1, 0), at_least(terms, 1, 1)];
        conditions
            .iter()
            .flat_map(|when| claims.iter().map(move |claim| (when, *claim)))
            .map(|(when, claim)| terms.implies(when, claim))
            .collect()
    }

    fn keep_inductive(&mut self, query: &ProbedProgram, logic: &mut Logic) -> Checked<()> {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, function) in query.program.functions.iter().enumerate() {
                let (Some(result), false) = (function.result, self.summaries[index].is_empty())
                else {
                    continue;
                };
                let context = (query, &mut logic.terms, &logic.solver.budget);
                let ends =
                    self.segment(context, (function.entry, 0), vec![self.arbitrary_path()], 8)?;
                let mut kept = self.summaries[index].clone();
                for (target, path) in ends {
                    let mut after = [(
                        self.slots[result].symbol,
                        path.values.get(result).copied().unwrap_or(Term::ZERO),
                    )]
                    .into_iter()
                    .collect();
                    for claim in std::mem::take(&mut kept) {
                        let goal = logic.terms.substitute(claim, &mut after);
                        let holds = match target {
                            Target::Return => logic.entails(&path.guard, goal, Effort::Quick)?,
                            // What follows a loop, or what is not modelled, was not looked at.
                            Target::Cut(_) | Target::Unmodelled(..) => false,
                            Target::Failure | Target::Violation(_) => true,
                        };
                        kept.extend(holds.then_some(claim));
                    }
                }
                changed |= kept.len() < self.summaries[index].len();
                self.summaries[index] = kept;
            }
        }
        Ok(())
    }
}
