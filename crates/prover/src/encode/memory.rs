//! Finds the objects that formulas can follow exactly: those that exist once at a time, and that
//! are reached only through pointers which point to nothing else.

use std::collections::BTreeMap;

use crate::flow::on_cycles;
use crate::integer::IntType;
use crate::ir::{Expr, Instr, Offsets, SHORT_ARRAY, Scalar, SiteId, Storage, VarId};
use crate::run::ProbedProgram;

/// More fixed offsets than this are kept in the object's array.
const MAX_CELLS: usize = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Referent {
    #[default]
    Nothing,
    Object(SiteId, Offsets),
    /// Some object that is not followed.
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pointer {
    pub referent: Referent,
    /// Whether it may also be null, or not set.
    pub may_be_null: bool,
}

#[derive(Clone, Debug)]
pub struct TrackedObject {
    /// The variable that gets the object's address.
    pub address: VarId,
    pub cells: Vec<(u64, IntType)>,
    /// Whether it is a short array with a cell for each element, however that is subscripted.
    pub is_table: bool,
    /// The type of all that is not a cell.
    pub element: Option<IntType>,
    /// The bytes among which those elements lie.
    pub elements: Offsets,
    /// The size of a declared object, if it is a constant.
    pub fixed_bytes: Option<i128>,
    /// Whether a pointer may outlive one object of this site and meet the next.
    pub is_renewed: bool,
}

#[derive(Clone, Default)]
struct Accesses {
    all: Vec<(Offsets, Scalar)>,
    /// Whether some part is read at a fixed offset.
    has_fixed_read: bool,
}

pub struct Memory {
    pointers: Vec<Pointer>,
    pub objects: Vec<Option<TrackedObject>>,
}

impl Memory {
    pub fn new(query: &ProbedProgram) -> Self {
        let program = &query.program;
        let mut memory = Self {
            pointers: vec![Pointer::default(); program.variables.len()],
            objects: vec![None; program.sites],
        };
        let blocks =
            || program.blocks.iter().enumerate().filter(|(id, _)| query.flow.rank[*id].is_some());
        let mut lost = Vec::new();
        for var in program.functions.iter().flat_map(|function| &function.parameters) {
            memory.pointers[*var].referent = Referent::Unknown;
        }
        let is_on_cycle = on_cycles(program);
        for (id, block) in blocks() {
            for (instr, _) in &block.instrs {
                let Instr::Allocate { var, site, bytes, storage, .. } = instr else { continue };
                let heap = *storage == Storage::Heap;
                // Each way into a block makes its objects, and a run may take several in turn.
                let is_repeated = memory.pointers[*var].referent != Referent::Nothing;
                let is_renewed = is_on_cycle[id] || is_repeated;
                memory.pointers[*var].referent = Referent::Object(*site, Offsets::START);
                let fixed_bytes =
                    if let (Expr::Int(bytes), false) = (bytes, heap) { Some(*bytes) } else { None };
                let object = TrackedObject {
                    address: *var,
                    cells: Vec::new(),
                    is_table: false,
                    element: None,
                    elements: Offsets::ANY,
                    fixed_bytes,
                    is_renewed,
                };
                memory.objects[*site] =
                    Some(object).filter(|_| block.function.is_none() && !(heap && is_renewed));
            }
        }
        let is_pointer = |var: VarId| matches!(program.variables[var].ty, Scalar::Pointer(_));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, block) in blocks() {
                for ((instr, _), &is_read) in block.instrs.iter().zip(&query.flow.needed[id]) {
                    let Some(var) = instr.target().filter(|var| is_pointer(*var)) else { continue };
                    let value = match instr {
                        Instr::Assign(_, value) => memory.pointer(value, &mut lost),
                        Instr::Clear(_) => {
                            Pointer { referent: Referent::Nothing, may_be_null: is_read }
                        }
                        Instr::Allocate { .. } => continue,
                        _ => Pointer { referent: Referent::Unknown, may_be_null: true },
                    };
                    let joined = join(memory.pointers[var], value, &mut lost);
                    changed |= std::mem::replace(&mut memory.pointers[var], joined) != joined;
                }
            }
        }
        let mut accesses = vec![Accesses::default(); program.sites];
        for (_, block) in blocks() {
            memory.survey(block, &mut accesses, &mut lost);
        }
        lost.into_iter().for_each(|site| memory.objects[site] = None);
        for (object, accesses) in memory.objects.iter_mut().zip(accesses) {
            *object = object.take().and_then(|object| {
                as_table(&object, &accesses).or_else(|| lay_out(object, &accesses.all))
            });
        }
        memory
    }

    /// Collects a block's accesses, and the objects that escape in it.
    fn survey(&self, block: &crate::ir::Block, accesses: &mut [Accesses], lost: &mut Vec<SiteId>) {
        let (mut accessed, mut escaping) = (Vec::new(), Vec::new());
        for (instr, _) in &block.instrs {
            match instr {
                Instr::Store { address, value, ty } => {
                    accessed.push((address, *ty, false));
                    escaping.extend(matches!(ty, Scalar::Pointer(_)).then_some(value));
                }
                Instr::Call { arguments, .. } => escaping.extend(arguments),
                Instr::Release { address, heap: true }
                | Instr::Set { address, .. }
                | Instr::Copy { to: address, .. } => _ = self.pointer(address, lost),
                _ => {}
            }
        }
        let condition = if let crate::ir::Exit::Branch(condition, ..) = &block.exit {
            Some(condition)
        } else {
            None
        };
        for expr in block.instrs.iter().flat_map(|(instr, _)| instr.operands()).chain(condition) {
            expr.walk(&mut |expr| match expr {
                Expr::Load(address, ty) => accessed.push((address, *ty, true)),
                // An address that became a number can come back as any pointer.
                Expr::Convert { from: Scalar::Pointer(_), to, value }
                    if *to != Scalar::Int(IntType::BOOL) =>
                {
                    escaping.push(value)
                }
                // A function that is not inlined is not followed, and neither is what it can reach.
                Expr::Var(_) if block.function.is_some() => escaping.push(expr),
                _ => {}
            });
        }
        for (address, ty, is_read) in accessed {
            if let Referent::Object(site, span) = self.pointer(address, lost).referent {
                accesses[site].all.push((span, ty));
                accesses[site].has_fixed_read |= is_read && span.fixed().is_some();
            }
        }
        for expr in escaping {
            if let Referent::Object(site, _) = self.pointer(expr, lost).referent {
                lost.push(site);
            }
        }
    }

    pub fn points_to(&self, expr: &Expr) -> Pointer {
        self.pointer(expr, &mut Vec::new())
    }

    /// Where `expr` points. Objects that it confuses with others are added to `lost`.
    fn pointer(&self, expr: &Expr, lost: &mut Vec<SiteId>) -> Pointer {
        match expr {
            Expr::Null => Pointer { referent: Referent::Nothing, may_be_null: true },
            Expr::Var(var) => self.pointers[*var],
            Expr::Choose(_, a, b) => join(self.pointer(a, lost), self.pointer(b, lost), lost),
            Expr::Element { base, index, stride, length } => {
                let mut pointer = self.pointer(base, lost);
                if let Referent::Object(_, offsets) = &mut pointer.referent {
                    *offsets = offsets.plus(Offsets::of_element(index, *stride, *length));
                }
                pointer
            }
            Expr::Within(address, _) => self.pointer(address, lost),
            _ => Pointer { referent: Referent::Unknown, may_be_null: true },
        }
    }
}

fn join(a: Pointer, b: Pointer, lost: &mut Vec<SiteId>) -> Pointer {
    let referent = match (a.referent, b.referent) {
        (one, Referent::Nothing) | (Referent::Nothing, one) => one,
        (Referent::Object(site, span), Referent::Object(other, more)) if site == other => {
            Referent::Object(site, span.join(more))
        }
        (one, other) => {
            lost.extend([one, other].into_iter().filter_map(|it| {
                if let Referent::Object(site, _) = it { Some(site) } else { None }
            }));
            Referent::Unknown
        }
    };
    Pointer { referent, may_be_null: a.may_be_null || b.may_be_null }
}

/// A program that reads `bins[0]` and writes `bins[k]` needs facts about single elements, and
/// those are guessed of cells only.
fn as_table(object: &TrackedObject, accesses: &Accesses) -> Option<TrackedObject> {
    let &(_, scalar @ Scalar::Int(ty)) = accesses.all.first()? else { return None };
    let (bytes, size) = (object.fixed_bytes?, i128::from(scalar.bytes()));
    let is_element = |(at, other): &(Offsets, Scalar)| {
        *other == scalar && at.fixed().is_none_or(|at| i128::from(at) % size == 0)
    };
    let is_table = accesses.has_fixed_read
        && bytes % size == 0
        && (2..=SHORT_ARRAY).contains(&(bytes / size))
        && accesses.all.iter().all(is_element)
        && accesses.all.iter().any(|(at, _)| at.fixed().is_none());
    let cells = || (0..bytes as u64).step_by(size as usize).map(|offset| (offset, ty)).collect();
    is_table.then(|| TrackedObject { cells: cells(), is_table, ..object.clone() })
}

/// Divides an object into cells and one array, unless some of it is used at two types.
fn lay_out(mut object: TrackedObject, accesses: &[(Offsets, Scalar)]) -> Option<TrackedObject> {
    let mut accesses: Vec<_> =
        accesses.iter().map(|(at, ty)| (at.touched(Some(ty.bytes())), *at, *ty)).collect();
    accesses.sort_by_key(|(_, at, ty)| (*at, ty.bytes()));
    accesses.dedup();
    let mut cells = BTreeMap::new();
    // Accesses that overlap, even through others, form a group.
    let mut rest = &accesses[..];
    while let Some(&(mut group, at, ty)) = rest.first() {
        let mut count = 1;
        while let Some((touched, _, other)) = rest.get(count).filter(|it| it.0.meets(group)) {
            if *other != ty {
                return None;
            }
            (group.high, count) = (group.high.max(touched.high), count + 1);
        }
        rest = &rest[count..];
        // Floats and pointers are not followed, and share no bytes with what is.
        let Scalar::Int(ty) = ty else { continue };
        match (at.fixed().and_then(|at| u64::try_from(at).ok()), object.element) {
            (Some(at), _) if count == 1 && accesses.len() <= MAX_CELLS => _ = cells.insert(at, ty),
            (_, None) => (object.element, object.elements) = (Some(ty), group),
            (_, Some(element)) if element == ty => object.elements.high = group.high,
            _ => return None,
        }
    }
    object.cells = cells.into_iter().collect();
    Some(object)
}
