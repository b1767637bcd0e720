//! Spacer, Z3's engine for Horn clauses. What it finds is only a guess until Houdini has it.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Checked};
use crate::encode::Target;
use crate::encode::system::{ENTRY, Facts};
use crate::ir::BlockId;
use crate::logic::entail::Effort;
use crate::logic::sexpr::Sexpr;
use crate::logic::smtlib::Encoding;
use crate::logic::{Node, Term, Terms};
use crate::prove::Model;
use crate::prove::houdini::Guesses;
use crate::prove::search::{Decision, MIN_WORK, Search, Strategy};

/// Without these transformations, the model names every predicate and has no quantifier.
const PREAMBLE: &str = "(set-option :smt.relevancy 2)(set-logic HORN)(set-option :fp.xform.inline_linear false)\
    (set-option :fp.xform.inline_eager false)(set-option :fp.xform.slice false)\n";

#[derive(Debug)]
pub struct Spacer {
    pub work: u64,
}

impl Strategy for Spacer {
    fn work(&self, _: &Budget) -> u64 {
        self.work
    }

    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        if !search.may_prove() {
            return Ok(None);
        }
        let Some(guesses) = guesses(&mut search.model, &search.facts)? else { return Ok(None) };
        search.model.logic.solver.allow(MIN_WORK);
        Ok(search.strengthen(guesses, Effort::Quick)?.then_some(Decision::Proved("spacer")))
    }
}

/// Invariants that Spacer believes to be sufficient, given the proved `facts`.
fn guesses(model: &mut Model, facts: &Facts) -> Checked<Option<Guesses>> {
    let mut script = String::from(PREAMBLE);
    for &cut in model.system.cuts.keys().filter(|cut| **cut != ENTRY) {
        let sorts: Vec<&str> =
            parameters(model, cut).iter().map(|it| model.logic.terms.sort(*it)).collect();
        _ = writeln!(script, "(declare-fun at{cut} ({}) Bool)", sorts.join(" "));
    }
    for index in 0..model.system.transitions.len() {
        script.extend(clause(model, index, facts));
    }
    let Some(text) = model.logic.solver.solve_script(&script)? else { return Ok(None) };
    let mut guesses = Guesses::new();
    for definition in Sexpr::parse(&text).iter().flat_map(Sexpr::items) {
        let [_, Sexpr::Atom(name), formals, _, body] = definition.items() else { continue };
        let Some(cut) = name
            .strip_prefix("at")
            .and_then(|cut| cut.parse().ok())
            .filter(|cut| model.system.cuts.contains_key(cut))
        else {
            continue;
        };
        let formals = formals.items().iter().filter_map(|it| {
            if let [Sexpr::Atom(name), _] = it.items() { Some(*name) } else { None }
        });
        let names: FxHashMap<&str, Term> = formals.zip(parameters(model, cut)).collect();
        let invariant = Vec::from_iter(model.logic.terms.read(body, &names));
        guesses.insert(
            cut,
            model.logic.terms.conjuncts(&invariant).into_iter().map(|it| vec![it]).collect(),
        );
    }
    Ok(Some(guesses))
}

fn parameters(model: &Model, cut: BlockId) -> Vec<Term> {
    model.system.cuts[&cut]
        .live
        .iter()
        .map(|slot| model.system.encoder.slots[*slot].symbol)
        .collect()
}

fn application(terms: &Terms, cut: BlockId, arguments: &[Term]) -> String {
    let names: Vec<String> = arguments.iter().map(|it| terms.name(*it, Encoding::Horn)).collect();
    if names.is_empty() { format!("at{cut}") } else { format!("(at{cut} {})", names.join(" ")) }
}

fn clause(model: &mut Model, index: usize, facts: &Facts) -> Option<String> {
    let transition = &model.system.transitions[index];
    let before =
        if transition.from == ENTRY { Vec::new() } else { parameters(model, transition.from) };
    let terms = &mut model.logic.terms;
    let (head, after) = match transition.to {
        Target::Cut(next) => {
            let after: Vec<Term> =
                model.system.cuts[&next].live.iter().map(|slot| transition.values[*slot]).collect();
            (application(terms, next, &after), after)
        }
        Target::Violation(_) | Target::Return => return None,
        Target::Failure | Target::Unmodelled(..) => ("false".into(), Vec::new()),
    };
    let is_helpful = |fact: &&Term| {
        !terms.is_nonlinear(**fact) && terms.symbols(&[**fact]).iter().all(|it| before.contains(it))
    };
    let mut body: Vec<Term> = facts
        .get(&transition.from)
        .into_iter()
        .flatten()
        .filter(is_helpful)
        .chain(&transition.guard)
        .copied()
        .collect();
    let mentioned = terms.subterms(&[&body[..], &before, &after].concat());
    // Division by a constant is spelled out, and needs no axioms.
    let is_spelled_out = |it: &Term| matches!(terms.node(*it), Node::Quotient(_, by, _) | Node::Remainder(_, by, _) if terms.constant(*by).is_some_and(|by| by > 0.into()));
    let mut seen: FxHashSet<Term> = mentioned.iter().copied().filter(is_spelled_out).collect();
    body.extend(terms.axioms_beyond(&mentioned, true, &mut seen));
    let (mut variables, mut lets, mut closing, mut named) =
        (String::from("(unused Int)"), String::new(), String::new(), FxHashSet::default());
    let roots = [&body[..], &before, &after].concat();
    terms.definitions(
        &roots,
        Encoding::Horn,
        &mut |_, term| named.insert(term),
        &mut |terms, term, definition| {
            let name = terms.name(term, Encoding::Horn);
            closing.extend(definition.as_ref().map(|_| ')'));
            _ = match definition {
                Some(text) => write!(lets, "(let (({name} {text})) "),
                None => write!(variables, " ({name} {})", terms.sort(term)),
            };
        },
    );
    let mut premises: Vec<String> = body.iter().map(|it| terms.name(*it, Encoding::Horn)).collect();
    premises
        .extend((transition.from != ENTRY).then(|| application(terms, transition.from, &before)));
    Some(format!(
        "(assert (forall ({variables}) {lets}(=> (and true {}) {head}){closing}))\n",
        premises.join(" ")
    ))
}
