//! The conjuncts that a program's labels are chosen from.

use std::collections::HashMap;

use loopmint_syntax::{BinaryOp, Expr, Located};
use loopmint_verify::{Holds, RawInvariant};

use crate::dialect;
use crate::facts::{Case, Fact};
use crate::polynomial::Polynomial;
use crate::site::Site;
use crate::{MAX_LABEL_CHARS, Origin, generalize, phrase, plainer, repair};

/// One conjunct that may be part of a label.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub located: Located,
    pub expr: Expr,
    /// What `expr` was phrased from. One that is kept as it was written has none.
    pub fact: Option<Fact>,
    pub origin: Origin,
    /// Whether it is one of the conjuncts that together restate the raw invariant.
    pub is_core: bool,
}

impl Candidate {
    /// Whether it speaks of what its loop, which is one of `sites`, changes.
    pub fn moves(&self, sites: &[Site<'_>]) -> bool {
        let mut own = sites.iter().filter(|site| site.line == self.located.line);
        own.any(|site| self.expr.names().iter().any(|name| site.changes(name)))
    }

    /// Lower is better: short, close to the witness, and an equality rather than a bound.
    pub fn cost(&self) -> usize {
        let is_equality = matches!(self.expr, Expr::Binary(BinaryOp::Eq, ..));
        self.located.predicate.len()
            + if is_equality { 0 } else { 3 }
            + if self.fact.is_some() { 0 } else { 8 }
            + if self.is_core { 0 } else { 1 }
            + if self.origin == Origin::Builtin { 2 } else { 0 }
            + if self.fact.as_ref().is_some_and(plainer::has_common_factor) { 40 } else { 0 }
    }
}

/// Candidates without duplicates, in the order in which they were made.
#[derive(Default)]
pub(crate) struct Candidates {
    list: Vec<Candidate>,
    places: HashMap<Located, usize>,
}

/// More than this at one loop would cost more time than it could save characters.
const MAX_PER_LOOP: usize = 160;

impl Candidates {
    pub fn all(&self) -> &[Candidate] {
        &self.list
    }

    pub fn located(&self) -> Vec<Located> {
        self.list.iter().map(|it| it.located.clone()).collect()
    }

    fn push(
        &mut self,
        site: &Site<'_>,
        expr: Expr,
        fact: Option<Fact>,
        origin: Origin,
        is_core: bool,
    ) {
        let located = Located::new(site.line, format!("{expr:#}"));
        let names = expr.names();
        let is_c = |part: &Expr| part.integer_value().is_none_or(|value| value <= u64::MAX.into());
        if located.predicate.len() > MAX_LABEL_CHARS
            || names.is_empty()
            || !names.iter().all(|name| site.sees(name))
            || !expr.walk().all(is_c)
        {
            return;
        }
        if let Some(&index) = self.places.get(&located) {
            self.list[index].is_core |= is_core;
            return;
        }
        let alike =
            self.list.iter().filter(|it| it.located.line == site.line && it.origin == origin);
        if alike.count() < MAX_PER_LOOP {
            self.places.insert(located.clone(), self.list.len());
            self.list.push(Candidate { located, expr, fact, origin, is_core });
        }
    }

    fn add(&mut self, site: &Site<'_>, fact: Fact, origin: Origin, is_core: bool) {
        if site.is_evident(&fact) {
            return;
        }
        for cancelled in plainer::cancelled(&fact) {
            self.add_apart(site, &cancelled, origin, false);
        }
        let expr = phrase::fact(site, &fact);
        let wide = (is_core && needs_care(site, &expr)).then(|| phrase::widened(site, &expr));
        self.push(site, expr, Some(fact), origin, is_core);
        if let Some(wide) = wide {
            self.push(site, wide, None, origin, false);
        }
    }

    /// Adds a disjunction whole, and a conjunction atom by atom.
    fn add_apart(&mut self, site: &Site<'_>, fact: &Fact, origin: Origin, is_core: bool) {
        match fact.cases() {
            [case] => generalize::atoms(case)
                .into_iter()
                .for_each(|it| self.add(site, it, origin, is_core)),
            _ => self.add(site, fact.clone(), origin, is_core),
        }
    }

    /// Adds the conjuncts of `facts`, and what their disjunctions suggest.
    fn add_all(&mut self, site: &Site<'_>, facts: &[Fact], origin: Origin, is_core: bool) {
        let derived = if origin == Origin::Witness { Origin::Repaired } else { origin };
        for fact in facts {
            self.add_apart(site, fact, origin, is_core);
        }
        for fact in facts.iter().filter(|fact| fact.has_alternatives()) {
            for consequence in generalize::consequences(site, fact) {
                self.add_apart(site, &consequence, derived, false);
            }
            // Cases that are not merged keep their constants, which keeps a product linear.
            let table: Vec<_> =
                fact.cases().iter().filter_map(|it| generalize::evaluated(site, it)).collect();
            if table.len() > 2 && table.len() < 16 && !table.iter().any(Case::is_true) {
                self.push(site, phrase::disjunction(site, &table), None, origin, false);
            }
        }
    }

    /// Rearranging assumes that nothing wraps, so where something may, the text is kept as well.
    fn add_as_written(&mut self, site: &Site<'_>, expr: &Expr, origin: Origin) {
        for conjunct in repair::operands_of_and(expr).iter().take(MAX_PER_LOOP) {
            if needs_care(site, conjunct) && !site.is_evident(&site.fact(conjunct)) {
                self.push(site, conjunct.clone(), None, origin, false);
            }
        }
    }

    /// Adds what a verifier reported. `origin` is `Witness`, or `Builtin` for our own verifier.
    pub fn add_raw(&mut self, site: &Site<'_>, raw: &RawInvariant, origin: Origin) {
        let Some(text) = dialect::translate(site, &raw.predicate, raw.dialect) else { return };
        let names = text.plain.names();
        let is_stepped = site.guard_steps.iter().any(|(name, _)| names.contains(name));
        let across_guard = raw.holds == Holds::LoopHead && is_stepped;
        let is_whole = names.iter().all(|name| site.sees(name));
        let origin = match origin {
            Origin::Witness if across_guard || !is_whole => Origin::Repaired,
            other => other,
        };
        self.add_all(site, &repair::conjuncts(site, &text.plain, across_guard), origin, true);
        if across_guard {
            // The step may stand behind an `||`, and most facts are not about the counter.
            self.add_all(site, &repair::conjuncts(site, &text.plain, false), origin, false);
        }
        if text.exact != text.plain {
            for fact in repair::conjuncts(site, &text.exact, across_guard) {
                self.add_apart(site, &fact, origin, false);
            }
        }
        self.add_as_written(site, &text.exact, origin);
    }

    /// Adds `expr` as it is.
    pub fn add_literally(&mut self, site: &Site<'_>, expr: &Expr, origin: Origin) {
        self.push(site, expr.clone(), None, origin, true);
    }

    /// Adds a list of sampled values, which rephrasing would only lengthen.
    pub fn add_listed(&mut self, site: &Site<'_>, expr: &Expr) {
        self.push(site, expr.clone(), None, Origin::Builtin, false);
    }

    /// Adds each conjunct of a finished proof once: rephrased if that makes it shorter.
    pub fn add_plainly(&mut self, site: &Site<'_>, text: &str, origin: Origin) {
        for conjunct in site.parse(text).iter().flat_map(repair::operands_of_and) {
            let fact = site.fact(conjunct);
            let fact = plainer::cancelled(&fact).into_iter().next().unwrap_or(fact);
            let rephrased = phrase::fact(site, &fact);
            let is_plainer = !fact.is_constant()
                && !needs_care(site, conjunct)
                && rephrased.to_string().len() < conjunct.to_string().len();
            self.add_literally(site, if is_plainer { &rephrased } else { conjunct }, origin);
        }
    }

    /// Adds each disjunction in `label` with one case fewer.
    pub fn add_narrowed(&mut self, site: &Site<'_>, label: &str) {
        for conjunct in site.parse(label).iter().flat_map(repair::operands_of_and) {
            let known = self.places.get(&Located::new(site.line, format!("{conjunct:#}")));
            let origin = known.map_or(Origin::Builtin, |index| self.list[*index].origin);
            let origin = origin.max(Origin::Repaired);
            for narrower in plainer::with_a_case_fewer(conjunct) {
                self.add_apart(site, &site.fact(&narrower), origin, false);
            }
        }
    }

    /// Adds a predicate that the embedded verifier proposes.
    pub fn add_guess(&mut self, site: &Site<'_>, text: &str) {
        let Some(expr) = site.parse(text) else { return };
        for fact in repair::conjuncts(site, &expr, false) {
            self.add_apart(site, &fact, Origin::Builtin, false);
        }
        self.add_as_written(site, &expr, Origin::Builtin);
    }

    /// Adds the assertion, and the assertion with the loop's counter in the place of its bound.
    pub fn add_goal(&mut self, site: &Site<'_>, condition: &str) {
        let Some(expr) = site.parse(condition).filter(|_| condition.len() <= MAX_LABEL_CHARS)
        else {
            return;
        };
        let facts = repair::conjuncts(site, &expr, false);
        let mut variants = facts.clone();
        for (form, _) in site.guard.atoms() {
            for bound in form.names().filter(|name| !site.changes(name)) {
                let values = (-1..=1).filter_map(|step| form.offset(step)?.solved_for(bound));
                for value in values.filter(|value: &Polynomial| value.names().next().is_some()) {
                    variants.extend(facts.iter().map(|fact| {
                        let cases = fact.cases().iter();
                        cases
                            .filter_map(|case| repair::substituted(site, case, bound, &value))
                            .collect::<Fact>()
                    }));
                }
            }
        }
        for fact in variants {
            self.add_apart(site, &fact, Origin::Builtin, false);
        }
    }
}

/// Whether C's arithmetic in `expr` may differ from that of the integers, or from its operands'.
fn needs_care(site: &Site<'_>, expr: &Expr) -> bool {
    expr.walk().any(|part| match part {
        Expr::Name(name) => site.wraps(name),
        Expr::Constant(text) => text.ends_with(['u', 'U']),
        _ => matches!(part, Expr::Cast(..)),
    })
}
