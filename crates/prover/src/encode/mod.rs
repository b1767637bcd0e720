//! Turns paths of the program into formulas.
//!
//! What the logic has no words for (floats, most of the heap, recursive calls) becomes a fresh
//! symbol. That can only add runs, so proofs stay sound, and data that does not matter is no
//! obstacle.

mod execute;
mod expression;
mod memory;
mod summary;
pub mod system;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashMap;

pub use self::execute::{Path, Target};
pub use self::expression::{Checks, Location};
use self::memory::Memory;
use crate::integer::IntType;
use crate::ir::{Expr, InputId, ProbeId, Scalar, SiteId};
use crate::logic::{Bounds, Term, Terms};
use crate::run::ProbedProgram;
use crate::run::fuzz::SampledValue;
use crate::run::replay::Tape;

pub type SlotId = usize;

/// One part of the symbolic state. The program's variables come first, under their own ids; a
/// pointer holds its offset.
pub struct Slot {
    /// Stands for the slot's value at a cutpoint.
    pub symbol: Term,
    pub ty: Option<IntType>,
    pub sampled_value: Option<SampledValue>,
}

/// The slots of one object.
#[derive(Default)]
struct Layout {
    cells: Vec<(u64, SlotId)>,
    /// The part that is reached by variable subscripts, by element.
    array: Option<SlotId>,
    /// The size in bytes, which is zero once the object is dead.
    size: Option<SlotId>,
}

/// An input that a path read, and the condition under which it did.
pub struct Read {
    pub guard: Term,
    pub input: InputId,
    pub value: Term,
}

impl Read {
    /// The terms whose values say which inputs a model reads.
    pub fn wanted(reads: &[Self]) -> Vec<Term> {
        reads.iter().flat_map(|read| [read.guard, read.value]).collect()
    }

    /// The inputs of the model in which the terms that were wanted have these `values`.
    pub fn tape(reads: &[Self], values: &[Option<BigInt>]) -> Tape {
        let is_taken = |pair: &[Option<BigInt>]| !pair[0].as_ref().is_some_and(Zero::is_zero);
        let taken = reads.iter().zip(values.chunks(2)).filter(|(_, pair)| is_taken(pair));
        let value = |value: &Option<BigInt>| value.as_ref().and_then(ToPrimitive::to_i128);
        taken.map(|(read, pair)| (read.input, value(&pair[1]).unwrap_or(0))).collect()
    }
}

pub struct Encoder {
    memory: Memory,
    pub slots: Vec<Slot>,
    layouts: FxHashMap<SiteId, Layout>,
    /// The symbols that stand for what is not modelled, with the construct and its line.
    pub abstractions: FxHashMap<Term, (&'static str, u32)>,
    /// While this is `Some`, inputs are recorded, with what rules out undefined behaviour.
    pub trace: Option<(Vec<Read>, Vec<Term>)>,
    /// The probes at the very start of the latest segment, as formulas.
    pub leading_probes: Vec<(ProbeId, Term)>,
    /// For each function that is not inlined, what holds of its parameters and result.
    summaries: Vec<Vec<Term>>,
    line: u32,
}

impl Encoder {
    pub fn new(query: &ProbedProgram, terms: &mut Terms) -> Self {
        let mut encoder = Self {
            memory: Memory::new(query),
            slots: Vec::new(),
            layouts: FxHashMap::default(),
            abstractions: FxHashMap::default(),
            trace: None,
            leading_probes: Vec::new(),
            summaries: vec![Vec::new(); query.program.functions.len()],
            line: 0,
        };
        for (var, variable) in query.program.variables.iter().enumerate() {
            let ty = if let Scalar::Int(ty) = variable.ty { Some(ty) } else { None };
            encoder.add_slot(
                terms.symbol(ty.map(Bounds::of_stored).unwrap_or_default()),
                ty,
                SampledValue::Value(Expr::Var(var)),
            );
        }
        for (site, object) in encoder.memory.objects.clone().into_iter().enumerate() {
            let Some(object) = object else { continue };
            let mut layout = Layout::default();
            for (offset, ty) in object.cells {
                let load =
                    Expr::Load(Expr::Var(object.address).member(offset).into(), Scalar::Int(ty));
                let symbol = terms.symbol(Bounds::of_stored(ty));
                layout
                    .cells
                    .push((offset, encoder.add_slot(symbol, Some(ty), SampledValue::Value(load))));
            }
            layout.array =
                object.element.map(|_| encoder.add_slot(terms.array_symbol(), None, None));
            layout.size = Some(encoder.add_slot(
                terms.symbol(Bounds::default()),
                None,
                SampledValue::Size(object.address),
            ));
            encoder.layouts.insert(site, layout);
        }
        encoder
    }

    fn add_slot(
        &mut self,
        symbol: Term,
        ty: Option<IntType>,
        sampled_value: impl Into<Option<SampledValue>>,
    ) -> SlotId {
        self.slots.push(Slot { symbol, ty, sampled_value: sampled_value.into() });
        self.slots.len() - 1
    }

    /// The path on which every slot holds its own symbol.
    pub fn arbitrary_path(&self) -> Path {
        Path { guard: Vec::new(), values: self.slots.iter().map(|slot| slot.symbol).collect() }
    }

    fn abstraction(&mut self, terms: &mut Terms, construct: &'static str, bounds: Bounds) -> Term {
        let symbol = terms.symbol(bounds);
        self.abstractions.insert(symbol, (construct, self.line));
        symbol
    }
}
