//! Lowers C to the control-flow graph. A construct is modelled exactly or refused by name.

mod call;
mod constant;
mod declaration;
mod expression;
mod initializer;
mod library;
mod operator;
mod order;
mod parse;
mod scope;
mod statement;
mod survey;
mod types;

use std::time::Instant;

use lang_c::ast::{ExternalDeclaration, FunctionDefinition};
use lang_c::span::Span;
use loopmint_syntax::{DataModel, Located};
use rustc_hash::FxHashMap;

use self::call::Activation;
use self::order::Effect;
use self::parse::Lines;
use self::scope::{Binding, Scope};
use self::survey::Survey;
use self::types::{Record, Type};
use crate::Unknown;
use crate::integer::IntType;
use crate::ir::{Block, BlockId, Exit, Expr, Instr, Program, Scalar, VarId, Variable};

type Lowered<T> = Result<T, Unknown>;

/// Inlining can multiply a program's size; past this many blocks and instructions it is refused.
const MAX_SIZE: usize = 100_000;
/// Every later pass recurses on expressions, so their depth is bounded here.
const MAX_DEPTH: usize = 2_500;

fn unsupported(construct: impl Into<String>, line: u32) -> Unknown {
    Unknown::Unsupported { construct: construct.into(), line }
}

/// What to lower.
pub struct Request<'a> {
    pub source: &'a str,
    pub model: DataModel,
    /// `probes[i]` becomes probe `i + 1`.
    pub probes: Vec<&'a Located>,
    /// Whether each probe is also a point at which states are sampled.
    pub sample_probes: bool,
    pub deadline: Instant,
}

pub fn lower(request: &Request<'_>) -> Lowered<Program> {
    let parsed = parse::parse(request)?;
    let survey = Survey::of(&parsed.unit);
    if let Some(offset) = survey.hidden_call {
        return Err(unsupported(
            "an attribute that calls or renames a function",
            parsed.lines.at(offset),
        ));
    }
    if survey.markers != 2 * survey.probes.len() {
        return Err(Unknown::Invalid(
            "a predicate is not one expression at a place for a statement".into(),
        ));
    }
    let mut refused = vec![None];
    refused.extend(request.probes.iter().zip(1..).map(|(probe, id)| {
        let count = survey.probes.iter().filter(|&&found| found == id).count();
        (count != 1).then(|| format!("no statement can stand after line {}", probe.line))
    }));
    let mut lowerer = Lowerer {
        program: Program { refused, ..Program::default() },
        request,
        lines: &parsed.lines,
        survey,
        file: Scope::default(),
        records: Vec::new(),
        definitions: FxHashMap::default(),
        statics: FxHashMap::default(),
        literals: FxHashMap::default(),
        outlined: Vec::new(),
        activations: Vec::new(),
        effects: Vec::new(),
        function: None,
        current: 0,
        startup: 0,
        line: 1,
        assertion_line: None,
        depth: 0,
        size: 0,
    };
    lowerer.unit(&parsed.unit.0)?;
    Ok(lowerer.program)
}

struct Lowerer<'a> {
    program: Program,
    request: &'a Request<'a>,
    lines: &'a Lines,
    survey: Survey<'a>,
    file: Scope<'a>,
    records: Vec<Record<'a>>,
    definitions: FxHashMap<&'a str, &'a FunctionDefinition>,
    /// Static locals by their offset in the text, since all inlined copies share them.
    statics: FxHashMap<usize, Binding>,
    literals: FxHashMap<Vec<u8>, VarId>,
    /// The names of `program.functions`.
    outlined: Vec<&'a str>,
    /// The function being lowered, after those that it is inlined into.
    activations: Vec<Activation<'a>>,
    effects: Vec<Effect>,
    function: Option<usize>,
    current: BlockId,
    /// The last block of the code that runs before `main`.
    startup: BlockId,
    line: u32,
    /// The line of the assertion whose helper is being inlined.
    assertion_line: Option<u32>,
    depth: usize,
    size: usize,
}

/// An expression and its C type. A struct is represented by its address.
#[derive(Clone, Debug)]
struct Typed {
    expr: Expr,
    ty: Type,
}

impl Typed {
    fn int(expr: Expr, ty: IntType) -> Self {
        Self { expr, ty: Type::Int(ty) }
    }

    fn void() -> Self {
        Self { expr: Expr::Int(0), ty: Type::Void }
    }
}

impl<'a> Lowerer<'a> {
    fn unit(&mut self, items: &'a [lang_c::span::Node<ExternalDeclaration>]) -> Lowered<()> {
        self.new_block();
        for item in items {
            self.line = self.line_of(item.span);
            match &item.node {
                ExternalDeclaration::Declaration(declaration) => self.declaration(declaration)?,
                ExternalDeclaration::FunctionDefinition(definition) => {
                    self.definition(&definition.node)?
                }
                ExternalDeclaration::StaticAssert(_) => {}
            }
        }
        self.startup = self.current;
        let entry = self.new_block();
        self.current = entry;
        self.main()?;
        let mut index = 0;
        while index < self.outlined.len() {
            self.outline(index)?;
            index += 1;
        }
        self.program.blocks[self.startup].exit = Exit::Goto(entry);
        Ok(())
    }

    fn line_of(&self, span: Span) -> u32 {
        self.lines.at(span.start)
    }

    fn refuse<T>(&self, construct: impl Into<String>) -> Lowered<T> {
        Err(unsupported(construct, self.line))
    }

    fn invalid<T>(&self, cause: impl std::fmt::Display) -> Lowered<T> {
        Err(Unknown::Invalid(format!("{cause} at line {}", self.line)))
    }

    /// Runs one step of the recursion over the tree, within the limits.
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.size += 1;
        if self.depth > MAX_DEPTH {
            return self
                .invalid(format_args!("more than {MAX_DEPTH} nested operators or statements"));
        }
        if self.size > MAX_SIZE {
            return self.refuse("a program this large once its calls are inlined");
        }
        if self.size.is_multiple_of(1024) && Instant::now() > self.request.deadline {
            return Err(Unknown::Timeout);
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn pointer_bits(&self) -> u8 {
        if self.request.model == DataModel::Ilp32 { 32 } else { 64 }
    }

    fn new_block(&mut self) -> BlockId {
        let block = Block {
            instrs: Vec::new(),
            exit: Exit::Stop,
            exit_line: self.line,
            function: self.function,
        };
        self.program.blocks.push(block);
        self.program.blocks.len() - 1
    }

    fn new_variable(&mut self, ty: Scalar, is_static: bool) -> VarId {
        let var = self.program.variables.len();
        self.program.variables.push(Variable { ty, is_static });
        if let Some(function) = self.function.filter(|_| !is_static) {
            self.program.functions[function].locals.push(var);
        }
        var
    }

    fn emit(&mut self, instr: Instr) {
        self.size += 1;
        self.note_instruction(&instr);
        self.program.blocks[self.current].instrs.push((instr, self.line));
    }

    /// Keeps the value that `expr` has now.
    fn save(&mut self, expr: Expr, ty: Scalar) -> Expr {
        let var = self.new_variable(ty, false);
        self.emit(Instr::Assign(var, expr));
        Expr::Var(var)
    }

    /// Ends the current block, and goes on in `next`.
    fn finish(&mut self, exit: Exit, next: BlockId) {
        self.note_exit(&exit);
        let block = &mut self.program.blocks[self.current];
        block.exit_line =
            self.assertion_line.filter(|_| matches!(exit, Exit::Fail)).unwrap_or(self.line);
        block.exit = exit;
        self.current = next;
    }

    /// Ends the current block. Only a label can lead to what follows.
    fn leave(&mut self, exit: Exit) {
        let next = self.new_block();
        self.finish(exit, next);
    }

    fn fall_into(&mut self, next: BlockId) {
        self.finish(Exit::Goto(next), next);
    }

    fn branch(&mut self, condition: Expr, yes: BlockId, no: BlockId, next: BlockId) {
        let exit = match condition {
            Expr::Int(value) => Exit::Goto(if value != 0 { yes } else { no }),
            condition => Exit::Branch(condition, yes, no),
        };
        self.finish(exit, next);
    }

    /// Takes `exit` unless `condition` holds.
    fn require(&mut self, condition: Expr, exit: Exit) {
        let (yes, no) = (self.new_block(), self.new_block());
        self.branch(condition, yes, no, no);
        self.finish(exit, yes);
    }

    /// Lowers code that runs once, before `main`.
    fn at_startup<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.activations.is_empty() || self.current == self.startup {
            return lower(self);
        }
        let (current, function, effects) = (self.current, self.function.take(), self.effects.len());
        self.current = self.startup;
        let result = lower(self);
        self.startup = self.current;
        (self.current, self.function) = (current, function);
        self.effects.truncate(effects);
        result
    }

    /// Lowers code that never runs, such as the operand of `sizeof`.
    fn unevaluated<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let (current, effects) = (self.current, self.effects.len());
        // At file scope the startup code is the current block, and stays so.
        self.current = self.new_block();
        let result = lower(self);
        self.current = current;
        self.effects.truncate(effects);
        result
    }
}
