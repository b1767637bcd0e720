//! Lowers C to the control-flow graph. A construct is modelled exactly or refused by name.

mod alias;
mod call;
mod constant;
mod declaration;
mod declarator;
mod expression;
pub mod extensions;
mod initializer;
mod layout;
mod library;
mod lifetime;
mod named;
mod operator;
mod order;
mod parse;
mod place;
mod probe;
mod recursion;
mod scope;
mod specifier;
mod statement;
mod statics;
mod survey;
mod types;
mod unset;

use std::time::Instant;

use lang_c::ast::{ExternalDeclaration, FunctionDefinition};
use lang_c::span::{Node, Span};
use loopmint_syntax::{DataModel, Located};
use rustc_hash::{FxHashMap, FxHashSet};

use self::call::Activation;
use self::lifetime::Extent;
use self::order::{Effect, Obligation};
use self::parse::Lines;
use self::scope::{Binding, Scope};
use self::statics::Global;
use self::survey::Survey;
use self::types::{Record, Type};
use self::unset::Locals;
use crate::Unknown;
use crate::integer::IntType;
use crate::ir::{Block, BlockId, Exit, Expr, Instr, Program, Scalar, SiteId, VarId, Variable};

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
    if let Some((name, offset)) = survey.unknown_attribute {
        return Err(unsupported(format!("an attribute, `{name}`,"), parsed.lines.at(offset)));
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
    let alignment = if request.model == DataModel::Ilp32 { 4 } else { 8 };
    let mut lowerer = Lowerer {
        program: Program { refused, alignment, ..Program::default() },
        request,
        lines: &parsed.lines,
        survey,
        file: Scope::default(),
        scopes: Vec::new(),
        extents: Vec::new(),
        records: Vec::new(),
        record_at: FxHashMap::default(),
        definitions: FxHashMap::default(),
        promoted: FxHashMap::default(),
        globals: Vec::new(),
        global_of: FxHashMap::default(),
        used_at_file_scope: FxHashSet::default(),
        statics: FxHashMap::default(),
        locals: Locals::default(),
        constants: Vec::new(),
        library_state: FxHashMap::default(),
        object_addresses: FxHashSet::default(),
        has_unchecked_promise: false,
        outlined: Vec::new(),
        activations: Vec::new(),
        effects: Vec::new(),
        pending: Vec::new(),
        obligations: Vec::new(),
        function: None,
        current: 0,
        startup: 0,
        line: 1,
        assertion_line: None,
        guard: None,
        depth: 0,
        size: 0,
    };
    lowerer.unit(&parsed.unit.0)?;
    Ok(lowerer.program)
}

/// A block, and the index of an instruction in it.
type Position = (BlockId, usize);

struct Lowerer<'a> {
    program: Program,
    request: &'a Request<'a>,
    lines: &'a Lines,
    survey: Survey<'a>,
    file: Scope<'a>,
    /// The open scopes and blocks of the innermost activation, outermost first.
    scopes: Vec<Scope<'a>>,
    extents: Vec<Extent>,
    records: Vec<Record<'a>>,
    /// Each of `records` by the offset in the text at which it is first declared.
    record_at: FxHashMap<usize, usize>,
    definitions: FxHashMap<&'a str, &'a FunctionDefinition>,
    /// For a definition in the old style, the types that its arguments have once promoted.
    promoted: FxHashMap<&'a str, Vec<Type>>,
    globals: Vec<Global<'a>>,
    global_of: FxHashMap<&'a str, usize>,
    used_at_file_scope: FxHashSet<VarId>,
    /// Static locals and string literals by their offset, since all inlined copies share them.
    statics: FxHashMap<usize, Binding>,
    locals: Locals<'a>,
    /// The static objects that have `const` parts.
    constants: Vec<VarId>,
    library_state: FxHashMap<&'static str, VarId>,
    /// The variables that hold the address of a whole declared object.
    object_addresses: FxHashSet<VarId>,
    /// Whether the program promises, as with `restrict`, what no run is checked for.
    has_unchecked_promise: bool,
    /// The names of `program.functions`.
    outlined: Vec<&'a str>,
    /// The function being lowered, after those that it is inlined into.
    activations: Vec<Activation<'a>>,
    effects: Vec<Effect>,
    /// The side effects since the last sequence point.
    pending: Vec<Effect>,
    obligations: Vec<Obligation>,
    function: Option<usize>,
    current: BlockId,
    /// The last block of the code that runs before `main`.
    startup: BlockId,
    line: u32,
    /// The line of the assertion whose helper is being inlined.
    assertion_line: Option<u32>,
    /// Where the innermost condition starts that this code depends on, until it is marked.
    guard: Option<Position>,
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
    fn unit(&mut self, items: &'a [Node<ExternalDeclaration>]) -> Lowered<()> {
        // Nothing at file scope runs where it stands, so the current block is a dead one.
        self.startup = self.new_block();
        self.current = self.new_block();
        for item in items {
            self.line = self.line_of(item.span);
            match &item.node {
                ExternalDeclaration::Declaration(declaration) => self.declaration(declaration)?,
                ExternalDeclaration::FunctionDefinition(it) => self.definition(&it.node)?,
                ExternalDeclaration::StaticAssert(it) => self.static_assertion(&it.node)?,
            }
        }
        self.define_globals()?;
        let entry = self.new_block();
        self.current = entry;
        self.main()?;
        let mut index = 0;
        while index < self.outlined.len() {
            self.outline(index)?;
            index += 1;
        }
        self.finish_startup(entry);
        self.read_unset_locals()?;
        self.discharge_obligations()
    }

    /// The line of `span`. The library's code stands on the line of its call.
    fn line_of(&self, span: Span) -> u32 {
        if self.is_in_library() { self.line } else { self.lines.at(span.start) }
    }

    fn note_promise(&mut self) {
        self.has_unchecked_promise = true;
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
        self.check_limits()?;
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn check_limits(&self) -> Lowered<()> {
        if self.size > MAX_SIZE {
            return self.refuse("a program this large once its calls are inlined");
        }
        self.check_clock()
    }

    fn check_clock(&self) -> Lowered<()> {
        if Instant::now() > self.request.deadline { Err(Unknown::Timeout) } else { Ok(()) }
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

    fn new_site(&mut self) -> SiteId {
        self.program.sites += 1;
        self.program.sites - 1
    }

    /// Where the next instruction goes.
    fn position(&self) -> Position {
        (self.current, self.program.blocks[self.current].instrs.len())
    }

    /// Adds instructions that no operand can notice. Probes stay in front, where labels stand.
    fn insert(&mut self, (block, index): Position, instrs: impl IntoIterator<Item = Instr>) {
        let known = &mut self.program.blocks[block].instrs;
        let probes =
            known[index..].iter().take_while(|it| matches!(it.0, Instr::Probe(..))).count();
        let (index, length) = (index + probes, known.len());
        known.splice(index..index, instrs.into_iter().map(|instr| (instr, self.line)));
        self.size += known.len() - length;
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

    /// Lowers code that never runs, such as the operand of `sizeof`.
    fn unevaluated<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let (current, effects, guard) = (self.current, self.effects.len(), self.guard.take());
        self.current = self.new_block();
        let result = self.sequenced(lower);
        (self.current, self.guard) = (current, guard);
        self.effects.truncate(effects);
        result
    }
}
