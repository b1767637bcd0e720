//! Which accesses may meet the same bytes: an inclusion-based points-to analysis of the whole graph.
//!
//! It is insensitive to flow, but calls are inlined, so it tells one call's pointers from another's.

use std::collections::BTreeMap;

use crate::ir::{Expr, Instr, Offsets, Program, Scalar, SiteId, VarId};

/// A pointer with more targets may point anywhere.
const MAX_TARGETS: usize = 32;
const MAX_LOADS: usize = 3;

/// An access, small enough to be noted for every load and store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// The variable that its address starts from, and how many pointers are loaded on the way.
    root: Option<(VarId, usize)>,
    /// The bytes that it may touch, counted from the last of those pointers.
    touched: Offsets,
}

impl Access {
    pub fn new(mut address: &Expr, bytes: Option<u64>) -> Self {
        let (mut offsets, mut loads) = (Offsets::START, 0);
        let root = loop {
            address = match address {
                Expr::Var(var) => break Some((*var, loads)),
                Expr::Element { base, index, stride, length } if loads == 0 => {
                    offsets = offsets.plus(Offsets::of_element(index, *stride, *length));
                    base
                }
                Expr::Element { base, .. } | Expr::Within(base, _) => base,
                Expr::Load(inner, _) if loads < MAX_LOADS => {
                    loads += 1;
                    inner
                }
                _ => break None,
            };
        };
        Self { root, touched: offsets.touched(bytes) }
    }
}

/// The objects that a pointer may refer to, or `None` for any at all.
#[derive(Clone, Debug, PartialEq)]
struct Targets(Option<BTreeMap<SiteId, Offsets>>);

impl Targets {
    const NONE: Self = Self(Some(BTreeMap::new()));
    const ANY: Self = Self(None);

    /// Returns whether that added anything.
    fn add(&mut self, other: &Self) -> bool {
        let Some(known) = &mut self.0 else { return false };
        let mut changed = false;
        for (site, offsets) in other.0.iter().flatten() {
            let joined = known.get(site).map_or(*offsets, |known| known.join(*offsets));
            changed |= known.insert(*site, joined) != Some(joined);
        }
        if other.0.is_none() || known.len() > MAX_TARGETS {
            (self.0, changed) = (None, true);
        }
        changed
    }

    fn moved(mut self, by: Offsets) -> Self {
        self.0.iter_mut().flatten().for_each(|(_, offsets)| *offsets = offsets.plus(by));
        self
    }
}

pub struct PointsTo {
    variables: Vec<Targets>,
    /// The pointers that each object may hold.
    contents: Vec<Targets>,
    /// Those that were stored through a pointer to anywhere.
    loose: Targets,
}

impl PointsTo {
    /// `check` is called before each round, and can end the work.
    pub fn of<E>(program: &Program, check: impl Fn() -> Result<(), E>) -> Result<Self, E> {
        let mut this = Self {
            variables: vec![Targets::NONE; program.variables.len()],
            contents: vec![Targets::NONE; program.sites],
            loose: Targets::NONE,
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            check()?;
            for (instr, _) in program.blocks.iter().flat_map(|block| &block.instrs) {
                changed |= this.follow(program, instr);
            }
        }
        Ok(this)
    }

    /// Returns whether anything was learned.
    fn follow(&mut self, program: &Program, instr: &Instr) -> bool {
        let assign = |this: &mut Self, var: VarId, value: &Expr| {
            let is_pointer = matches!(program.variables[var].ty, Scalar::Pointer(_));
            let value = if is_pointer { this.value(value) } else { Targets::NONE };
            this.variables[var].add(&value)
        };
        match instr {
            Instr::Assign(var, value) => assign(self, *var, value),
            Instr::Havoc(var) => self.variables[*var].add(&Targets::ANY),
            Instr::Allocate { var, site, .. } => {
                self.variables[*var].add(&Targets(Some([(*site, Offsets::START)].into())))
            }
            Instr::Store { address, value, ty: Scalar::Pointer(_) } => {
                self.store(address, &self.value(value))
            }
            Instr::Copy { to, from, .. } => self.store(to, &self.loaded(&self.value(from))),
            Instr::Call { function, arguments, result } => {
                let callee = &program.functions[*function];
                let returned = callee.result.map(Expr::Var);
                let passed =
                    callee.parameters.iter().zip(arguments).chain(result.iter().zip(&returned));
                passed.fold(false, |changed, (var, value)| assign(self, *var, value) | changed)
            }
            _ => false,
        }
    }

    fn store(&mut self, address: &Expr, value: &Targets) -> bool {
        match self.value(address).0 {
            Some(sites) => {
                sites.keys().fold(false, |any, site| self.contents[*site].add(value) | any)
            }
            None => self.loose.add(value),
        }
    }

    fn loaded(&self, address: &Targets) -> Targets {
        let Some(sites) = &address.0 else { return Targets::ANY };
        let mut found = self.loose.clone();
        sites.keys().for_each(|site| _ = found.add(&self.contents[*site]));
        found
    }

    fn value(&self, pointer: &Expr) -> Targets {
        match pointer {
            Expr::Null => Targets::NONE,
            Expr::Var(var) => self.variables[*var].clone(),
            Expr::Load(address, _) => self.loaded(&self.value(address)),
            Expr::Within(address, _) => self.value(address),
            Expr::Element { base, index, stride, length } => {
                self.value(base).moved(Offsets::of_element(index, *stride, *length))
            }
            Expr::Choose(_, a, b) => {
                let mut either = self.value(a);
                either.add(&self.value(b));
                either
            }
            _ => Targets::ANY,
        }
    }

    fn touched(&self, access: Access) -> Targets {
        let Some((var, loads)) = access.root else { return Targets::ANY };
        let pointer = (0..loads).fold(self.variables[var].clone(), |it, _| self.loaded(&it));
        pointer.moved(access.touched)
    }
}

/// The bytes that some accesses may touch.
#[derive(Default)]
pub struct Footprint {
    /// A few ranges for each object; more are merged.
    objects: BTreeMap<SiteId, Vec<Offsets>>,
    is_anywhere: bool,
}

impl Footprint {
    pub fn add(&mut self, points_to: &PointsTo, access: Access) {
        const MAX_RANGES: usize = 64;
        let touched = points_to.touched(access).0;
        self.is_anywhere |= touched.is_none();
        for (site, bytes) in touched.into_iter().flatten() {
            let ranges = self.objects.entry(site).or_default();
            match ranges.len() < MAX_RANGES {
                true => ranges.push(bytes),
                false => *ranges = vec![Offsets::ANY],
            }
        }
    }

    pub fn meets(&self, points_to: &PointsTo, access: Access) -> bool {
        let is_met = |(site, bytes): (SiteId, Offsets)| {
            self.objects.get(&site).is_some_and(|known| known.iter().any(|it| it.meets(bytes)))
        };
        self.is_anywhere
            || match points_to.touched(access).0 {
                Some(touched) => touched.into_iter().any(is_met),
                None => !self.objects.is_empty(),
            }
    }
}
