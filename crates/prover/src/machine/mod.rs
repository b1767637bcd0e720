//! The interpreter. Programs are never run natively.
//!
//! It runs on concrete values, or on ranges of integers when its oracle leaves inputs open. Then
//! the oracle's choices pick one of the paths, and all choices together cover every run.

mod bytes;
mod evaluate;
mod interval;
pub mod jump;
mod memory;
mod range;
mod rules;
mod segment;
pub mod snapshot;

pub use self::memory::{Object, Part};
pub use self::range::Range;
use crate::flow::Flow;
use crate::integer::IntType;
use crate::ir::{BlockId, Exit, Expr, InputId, Instr, ProbeId, Program, Role, Scalar, VarId};

/// Deeper recursion would overflow a real stack too.
const MAX_CALL_DEPTH: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Int(i128),
    /// Some integer within the state's range of this index. Copies of it are equal.
    Ranged(u32),
    Float(f64),
    /// The same for a float that is a number.
    Interval(u32),
    Null,
    Pointer {
        object: u32,
        offset: i64,
        part: Part,
    },
    /// Never set, or a float or pointer of which nothing is known.
    Unknown,
}

/// Why a run ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    Returned,
    Stopped,
    Failed { line: u32 },
    Undefined(&'static str),
    Unmodelled(String),
}

type Step<T> = Result<T, Halt>;

/// Supplies what the program does not determine.
pub trait Oracle {
    /// Whether inputs are ranges. If so, instructions that cannot matter are skipped.
    const RANGES: bool;

    /// The value of an input, or of an indeterminate integer if `input` is `None`.
    fn value(&mut self, input: Option<InputId>, range: (i128, i128)) -> i128;

    /// One of `count` alternatives.
    fn choose(&mut self, _count: usize) -> usize {
        0
    }

    /// The widest range that is tried value by value when it is computed with.
    fn enumerates(&self) -> u128 {
        0
    }

    /// Reports the range that stands for an input.
    fn note_input(&mut self, _input: InputId, _value: Value) {}
}

#[derive(Clone, Debug)]
pub struct Frame {
    function: usize,
    block: BlockId,
    index: usize,
    /// The values that the callee's variables had in an outer activation.
    saved: Vec<Value>,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub block: BlockId,
    /// The next instruction of the block.
    pub index: usize,
    variables: Vec<Value>,
    objects: Vec<Object>,
    pub ranges: Vec<Range>,
    frames: Vec<Frame>,
}

/// How a run has left the ground on which it is evidence.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunFlaws {
    /// It had undefined behaviour that proofs do not assume away, such as a signed overflow.
    pub undefined: bool,
    /// It used an indeterminate value, or left what is modelled exactly.
    pub inexact: bool,
    /// An unsigned operation or a conversion changed a value.
    pub wrapped: bool,
}

impl RunFlaws {
    pub fn is_real(self) -> bool {
        !self.undefined && !self.inexact
    }
}

pub struct Machine<'p, O> {
    program: &'p Program,
    flow: &'p Flow,
    roles: &'p [Role],
    pub state: State,
    pub oracle: O,
    pub flaws: RunFlaws,
    /// Instructions and exits so far.
    pub steps: u64,
    /// Watched probes that did not hold, and whether the run was real up to there.
    pub violations: Vec<(ProbeId, bool)>,
    is_violated: Vec<bool>,
    /// Violated probes that are no longer evaluated.
    is_retired: Vec<bool>,
    /// While set, reading does not fix an indeterminate value.
    is_peeking: bool,
}

impl<'p, O: Oracle> Machine<'p, O> {
    pub fn new(program: &'p Program, flow: &'p Flow, roles: &'p [Role], oracle: O) -> Self {
        Self {
            program,
            flow,
            roles,
            state: State {
                variables: vec![Value::Unknown; program.variables.len()],
                ..State::default()
            },
            oracle,
            flaws: RunFlaws::default(),
            steps: 0,
            violations: Vec::new(),
            is_violated: vec![false; roles.len()],
            is_retired: vec![false; roles.len()],
            is_peeking: false,
        }
    }

    /// Stops evaluating the probes violated so far. On ranges a probe takes choices, so dropping
    /// one while the paths from a state are being counted through would skip some of them.
    pub fn retire_violated(&mut self) {
        self.is_retired.clone_from(&self.is_violated);
    }

    /// Whether the machine stands at a cutpoint.
    pub fn is_at_cut(&self) -> bool {
        self.state.index == 0 && self.flow.is_cut[self.state.block]
    }

    /// The line of the instruction that runs next, or that halted.
    pub fn line(&self) -> u32 {
        let block = &self.program.blocks[self.state.block];
        block.instrs.get(self.state.index).map_or(block.exit_line, |(_, line)| *line)
    }

    /// Runs to the end of the block, or into a call.
    pub fn advance(&mut self) -> Step<()> {
        let id = self.state.block;
        let block = &self.program.blocks[id];
        while let Some((instr, line)) = block.instrs.get(self.state.index) {
            self.steps += 1;
            if let Instr::Call { function, arguments, .. } = instr {
                return self.call(*function, arguments);
            }
            if !O::RANGES || self.flow.needed[id][self.state.index] {
                self.execute(instr, *line)?;
            }
            self.state.index += 1;
        }
        self.steps += 1;
        self.state.block = match &block.exit {
            Exit::Goto(next) => *next,
            Exit::Branch(condition, yes, no) => *(if self.test(condition)? { yes } else { no }),
            Exit::Return => return self.resume_caller(),
            Exit::Stop => return Err(Halt::Stopped),
            Exit::Fail => return Err(Halt::Failed { line: block.exit_line }),
            Exit::Unmodelled(construct) => return Err(Halt::Unmodelled(construct.clone())),
        };
        self.state.index = 0;
        Ok(())
    }

    fn execute(&mut self, instr: &Instr, line: u32) -> Step<()> {
        match instr {
            Instr::Assign(var, expr) => self.state.variables[*var] = self.evaluate(expr)?,
            Instr::Clear(var) | Instr::Havoc(var) => self.state.variables[*var] = Value::Unknown,
            Instr::Input(var, input) => self.state.variables[*var] = self.input(*var, *input),
            Instr::Either(var) if O::RANGES => self.state.variables[*var] = self.any(IntType::BOOL),
            Instr::Either(var) => {
                self.state.variables[*var] = Value::Int(self.oracle.value(None, (0, 8)) / 8)
            }
            Instr::Store { address, value, ty } => {
                let (address, value) = (self.evaluate(address)?, self.evaluate(value)?);
                self.store(address, *ty, value)?;
            }
            Instr::Set { address, byte, bytes } => {
                let byte = byte.as_ref().map_or(Ok(Value::Unknown), |byte| self.evaluate(byte))?;
                let (address, bytes) = (self.evaluate(address)?, self.size(bytes)?);
                self.set(address, byte, bytes)?;
            }
            Instr::Copy { to, from, bytes } => {
                let (to, from, bytes) =
                    (self.evaluate(to)?, self.evaluate(from)?, self.size(bytes)?);
                self.copy(to, from, bytes)?;
            }
            Instr::Allocate { var, bytes, fill, storage, shape, .. } => {
                let bytes = self.size(bytes)?;
                self.state.variables[*var] = self.allocate(bytes, fill, *storage, shape.as_ref());
            }
            Instr::Protect(var, is_protected) => self.protect(*var, *is_protected),
            Instr::Require(rule) => self.require(rule),
            Instr::Release { address, heap } => self.release(address, *heap)?,
            Instr::Probe(id, predicate) => self.probe(*id, predicate, line)?,
            Instr::Inexact => self.flaws.inexact = true,
            Instr::Call { .. } => {}
        }
        Ok(())
    }

    fn input(&mut self, var: VarId, input: InputId) -> Value {
        let range = self.program.inputs[input].range;
        let value = match (self.program.variables[var].ty, O::RANGES) {
            (Scalar::Int(_), true) => self.ranged(Range::new(range.0, range.1)),
            (Scalar::Int(_), false) => Value::Int(self.oracle.value(Some(input), range)),
            (Scalar::Float(_), true) => self.any_float(),
            (Scalar::Pointer(_), true) => Value::Unknown,
            (Scalar::Float(bits) | Scalar::Pointer(bits), false) => {
                Value::Float(float_input(self.oracle.value(Some(input), range), bits))
            }
        };
        self.oracle.note_input(input, value);
        value
    }

    /// The value that reading an indeterminate one gives.
    fn indeterminate(&mut self, ty: Scalar) -> Value {
        self.flaws.inexact = true;
        match ty {
            Scalar::Int(ty) => self.any(ty),
            Scalar::Float(_) | Scalar::Pointer(_) => Value::Unknown,
        }
    }

    fn any(&mut self, ty: IntType) -> Value {
        self.any_between(ty.min(), ty.max())
    }

    fn any_between(&mut self, low: i128, high: i128) -> Value {
        match O::RANGES {
            true => self.ranged(Range::new(low, high)),
            false => Value::Int(self.oracle.value(None, (low, high))),
        }
    }

    /// Evaluates without a trace on the run. Also returns how the evaluation itself went.
    fn aside<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> (T, RunFlaws) {
        let flaws = std::mem::take(&mut self.flaws);
        self.is_peeking = true;
        let result = evaluate(self);
        self.is_peeking = false;
        (result, std::mem::replace(&mut self.flaws, flaws))
    }

    /// The integer that `expr` has now, if it has a definite one.
    pub fn peek(&mut self, expr: &Expr) -> Option<i128> {
        if let Expr::Var(var) = expr {
            return match self.state.variables[*var] {
                Value::Int(value) => Some(value),
                Value::Pointer { offset, .. } => Some(offset.into()),
                _ => None,
            };
        }
        match self.aside(|this| this.evaluate(expr)) {
            (Ok(Value::Int(value)), flaws) if !flaws.inexact => Some(value),
            _ => None,
        }
    }

    /// Gives the variable or the cell that `place` reads another value.
    pub fn poke(&mut self, place: &Expr, value: i128) -> Option<()> {
        match place {
            Expr::Var(var) => self.state.variables[*var] = Value::Int(value),
            Expr::Load(address, ty) => {
                let address = self.evaluate(address).ok()?;
                self.store(address, *ty, Value::Int(value)).ok()?;
            }
            _ => return None,
        }
        Some(())
    }

    fn probe(&mut self, id: ProbeId, predicate: &Expr, line: u32) -> Step<()> {
        let role = self.roles[id];
        if role == Role::Ignored || self.is_retired[id] {
            return Ok(());
        }
        self.steps += 1;
        let (result, flaws) = self.aside(|this| this.test(predicate));
        let is_certain = !flaws.inexact && !matches!(result, Err(Halt::Unmodelled(_)));
        match (role, result) {
            (_, Ok(true)) | (Role::Assumed, Err(_)) | (Role::Ignored, _) => {}
            (Role::Assumed, Ok(false)) => return Err(Halt::Stopped),
            (_, Err(Halt::Unmodelled(_))) if !O::RANGES => {}
            (Role::Asserted, _) => {
                self.flaws.inexact |= !is_certain;
                return Err(Halt::Failed { line });
            }
            (Role::Watched, _) if self.is_violated[id] => {}
            (Role::Watched, _) => {
                self.is_violated[id] = true;
                self.is_retired[id] = !O::RANGES;
                self.violations.push((id, is_certain && self.flaws.is_real()));
            }
        }
        Ok(())
    }

    fn call(&mut self, function: usize, arguments: &[Expr]) -> Step<()> {
        if self.state.frames.len() >= MAX_CALL_DEPTH {
            return Err(Halt::Unmodelled("recursion this deep".into()));
        }
        let callee = &self.program.functions[function];
        let arguments =
            arguments.iter().map(|argument| self.evaluate(argument)).collect::<Step<Vec<_>>>()?;
        let state = &mut self.state;
        let saved = callee
            .locals
            .iter()
            .map(|&var| std::mem::replace(&mut state.variables[var], Value::Unknown));
        state.frames.push(Frame {
            function,
            block: state.block,
            index: state.index,
            saved: saved.collect(),
        });
        callee
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(&var, value)| state.variables[var] = value);
        (state.block, state.index) = (callee.entry, 0);
        self.steps += callee.locals.len() as u64 / 4;
        Ok(())
    }

    fn resume_caller(&mut self) -> Step<()> {
        let state = &mut self.state;
        let frame = state.frames.pop().ok_or(Halt::Returned)?;
        let callee = &self.program.functions[frame.function];
        let value = callee.result.map_or(Value::Unknown, |var| state.variables[var]);
        callee
            .locals
            .iter()
            .zip(frame.saved)
            .for_each(|(&var, value)| state.variables[var] = value);
        if let Some(var) = self.program.blocks[frame.block].instrs[frame.index].0.target() {
            state.variables[var] = value;
        }
        (state.block, state.index) = (frame.block, frame.index + 1);
        Ok(())
    }
}

/// Floating inputs are drawn as integers, which stand for exact, inexact and large values in turn.
pub fn float_input(drawn: i128, bits: u8) -> f64 {
    let value = drawn as f64
        * [1.0, 0.1, 0.25, 1.0, 123_456_789.123e9, 0.37][(drawn.unsigned_abs() % 6) as usize];
    if bits == 32 { (value as f32).into() } else { value }
}
