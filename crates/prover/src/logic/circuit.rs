//! Boolean circuits, shared by structure, and two's-complement arithmetic on them.

use std::collections::VecDeque;
use std::fmt::Write;
use std::ops::Not;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// A gate's output, or its negation if the lowest bit is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Wire {
    pub const OFF: Self = Self(0);
    pub const ON: Self = Self(1);

    pub fn fixed(is_on: bool) -> Self {
        Self(is_on.into())
    }

    fn gate(self) -> usize {
        self.0 as usize / 2
    }

    fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// As SMT-LIB text.
    pub fn name(self) -> String {
        match (self.gate(), self.is_negated()) {
            (0, is_on) => is_on.to_string(),
            (gate, false) => format!("w{gate}"),
            (gate, true) => format!("(not w{gate})"),
        }
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    Input,
    And(Wire, Wire),
    Xor(Wire, Wire),
}

/// An integer, lowest bit first. The last bit is the sign, and repeats without end.
#[derive(Clone, Debug)]
pub struct Word(pub Vec<Wire>);

impl Word {
    pub fn constant(value: &BigInt) -> Self {
        Self((0..=value.bits()).map(|bit| Wire::fixed(value.bit(bit))).collect())
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    pub fn bit(&self, index: usize) -> Wire {
        self.0.get(index).or(self.0.last()).copied().unwrap_or(Wire::OFF)
    }

    pub fn sign(&self) -> Wire {
        self.bit(usize::MAX)
    }

    /// This times two to the `count`, rounded down if that is negative.
    pub fn shifted(&self, count: isize) -> Self {
        let bit = |at: usize| at.checked_add_signed(-count).map_or(Wire::OFF, |at| self.bit(at));
        Self((0..self.width().saturating_add_signed(count).max(1)).map(bit).collect())
    }
}

pub struct Circuit {
    gates: Vec<Gate>,
    index: FxHashMap<Gate, Wire>,
}

impl Circuit {
    pub fn new() -> Self {
        // The first gate stands for the constants.
        Self { gates: vec![Gate::Input], index: FxHashMap::default() }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// The wires of which `wire` is the conjunction.
    pub fn conjoined(&self, wire: Wire) -> Option<[Wire; 2]> {
        match self.gates[wire.gate()] {
            Gate::And(a, b) if !wire.is_negated() => Some([a, b]),
            _ => None,
        }
    }

    pub fn input(&mut self) -> Wire {
        self.gates.push(Gate::Input);
        Wire(2 * (self.gates.len() as u32 - 1))
    }

    pub fn inputs(&mut self, width: usize) -> Word {
        Word((0..width).map(|_| self.input()).collect())
    }

    fn intern(&mut self, gate: Gate) -> Wire {
        *self.index.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Wire(2 * (self.gates.len() as u32 - 1))
        })
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.min(b), a.max(b)) {
            (a, b) if a == Wire::OFF || a == !b => Wire::OFF,
            (a, b) if a == Wire::ON || a == b => b,
            (a, b) => self.intern(Gate::And(a, b)),
        }
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::ON, |all, wire| self.and(all, wire))
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let plain = |wire: Wire| Wire(wire.0 & !1);
        let differs = match (plain(a.min(b)), plain(a.max(b))) {
            (a, b) if a == b => Wire::OFF,
            (Wire::OFF, b) => b,
            (a, b) => self.intern(Gate::Xor(a, b)),
        };
        if a.is_negated() == b.is_negated() { differs } else { !differs }
    }

    fn either(&mut self, condition: Wire, a: Wire, b: Wire) -> Wire {
        if a == b {
            return a;
        }
        let (first, second) = (self.and(condition, a), self.and(!condition, b));
        !self.and(!first, !second)
    }

    fn zip(&mut self, a: &Word, b: &Word, gate: impl Fn(&mut Self, Wire, Wire) -> Wire) -> Word {
        Word((0..a.width().max(b.width())).map(|at| gate(self, a.bit(at), b.bit(at))).collect())
    }

    pub fn bit_and(&mut self, a: &Word, b: &Word) -> Word {
        self.zip(a, b, Self::and)
    }

    pub fn bit_or(&mut self, a: &Word, b: &Word) -> Word {
        self.zip(a, b, |circuit, a, b| !circuit.and(!a, !b))
    }

    pub fn bit_xor(&mut self, a: &Word, b: &Word) -> Word {
        self.zip(a, b, Self::xor)
    }

    pub fn choose(&mut self, condition: Wire, a: &Word, b: &Word) -> Word {
        self.zip(a, b, |circuit, a, b| circuit.either(condition, a, b))
    }

    /// The sum of `added` less that of `taken`. It goes column by column, which a SAT solver can
    /// follow however the parts were grouped in the program.
    pub fn sum(&mut self, added: &[Word], taken: &[Word]) -> Word {
        // Taking a word away is adding its complement and one.
        let ones = Word::constant(&taken.len().into());
        let widest = added.iter().chain(taken).map(Word::width).max().unwrap_or(1);
        let width = widest + (added.len() + taken.len()).next_power_of_two().ilog2() as usize + 1;
        let (mut bits, mut carries) = (Vec::new(), VecDeque::new());
        for at in 0..width {
            let mut column: VecDeque<Wire> =
                added.iter().chain([&ones]).map(|word| word.bit(at)).collect();
            column.extend(taken.iter().map(|word| !word.bit(at)));
            column.append(&mut carries);
            column.retain(|wire| *wire != Wire::OFF);
            // Equal and opposite wires meet, and fold.
            column.make_contiguous().sort_unstable();
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(Wire::OFF));
                let differ = self.xor(a, b);
                carries.push_back(self.either(differ, c, a));
                column.push_front(self.xor(differ, c));
            }
            bits.push(column.pop_front().unwrap_or(Wire::OFF));
        }
        Word(bits)
    }

    pub fn product(&mut self, a: &Word, b: &Word) -> Word {
        let rows = b.0.iter().enumerate();
        let mut rows: Vec<Word> =
            rows.map(|(at, bit)| self.bit_and(a, &Word(vec![*bit])).shifted(at as isize)).collect();
        let sign = rows.split_off(rows.len() - 1);
        self.sum(&rows, &sign)
    }

    /// `word` shifted by the lowest `bits` bits of `count`, to the left if `direction` is 1.
    pub fn shift(&mut self, word: &Word, count: &Word, bits: usize, direction: isize) -> Word {
        (0..bits).fold(word.clone(), |word, at| {
            self.choose(count.bit(at), &word.shifted(direction << at), &word)
        })
    }

    /// The SMT-LIB declarations of all that `roots` depend on.
    pub fn script(&self, roots: &[Wire]) -> String {
        let mut is_used = vec![false; self.gates.len()];
        roots.iter().for_each(|wire| is_used[wire.gate()] = true);
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if let (Gate::And(a, b) | Gate::Xor(a, b), true) = (gate, is_used[index]) {
                (is_used[a.gate()], is_used[b.gate()]) = (true, true);
            }
        }
        let mut script = String::new();
        for (index, gate) in self.gates.iter().enumerate().skip(1).filter(|it| is_used[it.0]) {
            let (operator, a, b) = match gate {
                Gate::Input => {
                    _ = writeln!(script, "(declare-const w{index} Bool)");
                    continue;
                }
                Gate::And(a, b) => ("and", a.name(), b.name()),
                Gate::Xor(a, b) => ("xor", a.name(), b.name()),
            };
            _ = writeln!(script, "(define-fun w{index} () Bool ({operator} {a} {b}))");
        }
        script
    }
}
