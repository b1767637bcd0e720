//! Prints a program as C, and its invariants at the lines where the loops' bodies start.

use std::collections::BTreeSet;
use std::slice::from_ref;

use loopmint_syntax::BinaryOp::{self, Add, Ge, Gt, Le, Lt, Sub};
use loopmint_syntax::{Expr, Located, UnaryOp};

use super::code::{self, COIN, Header, Loop, Stmt, index_of, name, substitute};
use super::draft::{COUNTER, Draft, Kind, Variable};
use super::outline::Program;
use super::style::{Helpers, Style};
use super::tidy::{self, constant};

pub(super) fn print(d: &mut Draft<'_>, program: &Program, style: &Style) -> (String, Vec<Located>) {
    let bodies = program.functions.iter().map(|it| &it.body).chain([&program.main]);
    let mut variables: Vec<_> = bodies.flat_map(|it| code::variables(it)).collect();
    for variable in variables.clone() {
        match d.kind(&variable) {
            Some(Kind::Array(size)) => variables.push(size.clone()),
            Some(Kind::Record { members, .. }) => variables.extend(members.iter().cloned()),
            _ => {}
        }
    }
    let (names, functions) = choose_names(d, program, style, &variables);
    let mut printer = Printer {
        d,
        style,
        names,
        functions,
        lines: Vec::new(),
        proof: Vec::new(),
        depth: 0,
        declared: BTreeSet::new(),
        function: &[],
        assumes: false,
    };
    printer.program(program, variables.into_iter().collect());
    let Printer { lines, proof, assumes, .. } = printer;
    let text = lines.join("\n") + "\n";
    let inputs = ["bool", "int", "uchar", "uint"].map(|ending| style.input(ending));
    let inputs = inputs.into_iter().filter(|it| text.contains(&format!("{it}()"))).collect();
    let prelude = style.prelude(&inputs, assumes) + "\n";
    let offset = prelude.lines().count() as u32;
    (
        prelude + &text,
        proof.into_iter().map(|it| Located { line: it.line + offset, ..it }).collect(),
    )
}

/// The name of each variable, and of each function.
fn choose_names(
    d: &mut Draft<'_>,
    program: &Program,
    style: &Style,
    used: &[String],
) -> (Vec<String>, Vec<String>) {
    let mut taken = BTreeSet::new();
    let mut choose = |d: &mut Draft<'_>, names, is_varied: bool| {
        let skip = if is_varied && d.chance(35) { d.between(1..=2) as usize } else { 0 };
        let name = style.name(names, skip, &taken);
        taken.insert(name.clone());
        name
    };
    let functions = program.functions.iter().map(|it| choose(d, it.names, true)).collect();
    let mut names = vec![String::new(); d.variables.len()];
    // Counters have the first pick, and get `i`, `j` and `k` in the order of the text.
    let mut order: Vec<_> = used.iter().filter_map(|it| index_of(it)).collect();
    let is_counter = |it: &Variable| it.names == COUNTER && it.kind == Kind::Scalar;
    order.sort_by_key(|it| (!is_counter(&d.variables[*it])).then_some(*it));
    for index in order {
        let (variable, count) =
            (d.variables[index].clone(), d.variables[index].names.split(' ').count());
        names[index] = match &variable.kind {
            _ if !names[index].is_empty() => continue,
            Kind::Pointer(target) => {
                index_of(target).map(|it| names[it].clone()).unwrap_or_default()
            }
            // It was declared just after the record that it points to.
            Kind::Record { is_pointer: true, .. } => names[index - 1].clone(),
            _ => choose(d, variable.names, index > 0 && count > 7 && variable.names != COUNTER),
        };
    }
    (names, functions)
}

struct Printer<'a, 'b> {
    d: &'a Draft<'b>,
    style: &'a Style,
    names: Vec<String>,
    functions: Vec<String>,
    lines: Vec<String>,
    proof: Vec<Located>,
    depth: usize,
    declared: BTreeSet<String>,
    /// The body of the function that is being printed.
    function: &'a [Stmt],
    assumes: bool,
}

impl<'a> Printer<'a, '_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.lines.push(self.style.indent.repeat(self.depth) + text.as_ref());
    }

    fn blank(&mut self) {
        if self.lines.last().is_some_and(|it| !it.is_empty() && !it.ends_with('{')) {
            self.lines.push(String::new());
        }
    }

    fn open(&mut self, head: &str) {
        match (self.style.has_braces_on_own_lines, head.strip_prefix("} ")) {
            (false, _) => self.line(format!("{head} {{")),
            (true, Some(rest)) => ["}", rest, "{"].into_iter().for_each(|it| self.line(it)),
            (true, None) => [head, "{"].into_iter().for_each(|it| self.line(it)),
        }
    }

    fn name(&self, variable: &str) -> String {
        match index_of(variable) {
            Some(index) => self.names[index].clone(),
            None if variable == COIN => self.style.input(self.style.coin) + "()",
            None => variable.to_owned(),
        }
    }

    fn named(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Name(it) => Expr::Name(self.name(it)),
            Expr::Member(base, member) => Expr::Member(self.named(base).into(), self.name(member)),
            Expr::Arrow(base, member) => Expr::Arrow(self.named(base).into(), self.name(member)),
            _ => expr.map_operands(|operand| self.named(operand)),
        }
    }

    fn text(&self, expr: &Expr) -> String {
        format!("{:#}", self.named(expr))
    }

    /// What declares `variable`, without the semicolon.
    fn declaration(&self, variable: &str, is_parameter: bool) -> String {
        let (number, own) = (self.style.number, self.name(variable));
        match self.d.kind(variable) {
            Some(Kind::Array(_)) if is_parameter => format!("{number} *{own}"),
            Some(Kind::Array(size)) => format!("{number} {own}[{}]", self.name(size)),
            Some(Kind::Cursor | Kind::Pointer(_)) => format!("{number} *{own}"),
            Some(Kind::Record { is_pointer, members }) => {
                format!("struct {} {}{own}", self.tag(members), if *is_pointer { "*" } else { "" })
            }
            _ => format!("{number} {own}"),
        }
    }

    fn tag(&self, members: &[String]) -> &'static str {
        let records = self.d.variables.iter().filter_map(|it| match &it.kind {
            Kind::Record { members, is_pointer: false } => Some(members),
            _ => None,
        });
        ["state", "result", "summary"][records.take_while(|it| *it != members).count() % 3]
    }

    fn program(&mut self, program: &'a Program, variables: BTreeSet<String>) {
        let mut everywhere: BTreeSet<_> = program.globals.iter().cloned().collect();
        for variable in &variables {
            if let Some(Kind::Macro(value)) = self.d.kind(variable) {
                let suffix = if self.style.number == "long long" { "LL" } else { "" };
                self.line(format!("#define {} {value}{suffix}", self.name(variable)));
                everywhere.insert(variable.clone());
            }
        }
        for variable in &variables {
            if let Some(Kind::Record { members, is_pointer: false }) = self.d.kind(variable) {
                self.blank();
                self.open(&format!("struct {}", self.tag(members)));
                self.depth += 1;
                members.iter().for_each(|it| self.line(self.declaration(it, false) + ";"));
                self.depth -= 1;
                self.line("};");
            }
        }
        self.blank();
        program.globals.iter().for_each(|it| self.line(self.declaration(it, false) + ";"));
        for (function, own) in program.functions.iter().zip(self.functions.clone()) {
            let parameters: Vec<_> =
                function.parameters.iter().map(|it| self.declaration(it, true)).collect();
            let parameters =
                if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
            let returned = if let Some(Stmt::Return(_)) = function.body.last() {
                self.style.number
            } else {
                "void"
            };
            self.declared = everywhere.iter().chain(&function.parameters).cloned().collect();
            self.function(&format!("{returned} {own}({parameters})"), &function.body, false);
        }
        self.declared = everywhere;
        let head = if self.style.helpers == Helpers::ByAssertFail {
            "int main()"
        } else {
            "int main(void)"
        };
        self.function(head, &program.main, true);
    }

    fn function(&mut self, head: &str, body: &'a [Stmt], is_main: bool) {
        self.blank();
        self.open(head);
        (self.function, self.depth) = (body, 1);
        if self.style.declares_first {
            let mut locals = code::variables(body);
            locals.retain(|it| self.declared.insert(it.clone()));
            let is_plain = |it: &String| {
                self.declaration(it, false) == format!("{} {}", self.style.number, self.name(it))
            };
            let (plain, others): (Vec<_>, Vec<_>) = locals.into_iter().partition(is_plain);
            others.iter().for_each(|it| self.line(self.declaration(it, false) + ";"));
            for some in plain.chunks(plain.len().div_ceil(plain.len().div_ceil(6).max(1)).max(1)) {
                let some: Vec<_> = some.iter().map(|it| self.name(it)).collect();
                self.line(format!("{} {};", self.style.number, some.join(", ")));
            }
            self.blank();
        }
        let inputs =
            body.iter().take_while(|it| is_main && matches!(it, Stmt::Pick { .. })).count();
        self.inputs(&body[..inputs]);
        self.block(&body[inputs..]);
        if is_main {
            self.line("return 0;");
        }
        self.depth = 0;
        self.line("}");
    }

    fn inputs(&mut self, inputs: &[Stmt]) {
        for group in inputs.chunks(if self.style.reads_first { usize::MAX } else { 1 }) {
            let read = |stmt: &Stmt| match stmt {
                Stmt::Pick { place, range } => self.read(place, range.as_ref()),
                _ => None,
            };
            let bounds: Vec<_> = group.iter().filter_map(read).collect();
            for some in bounds.chunks(if self.style.bounds_form == 2 { 2 } else { 1 }) {
                self.require(Expr::all(some.iter().cloned()));
            }
        }
        self.blank();
    }

    fn inner(&mut self, block: &[Stmt]) {
        self.depth += 1;
        self.block(block);
        self.depth -= 1;
    }

    fn block(&mut self, block: &[Stmt]) {
        let mut start = None;
        for (index, stmt) in block.iter().enumerate() {
            let next = block.get(index + 1);
            if let (Stmt::Assign { op: None, .. }, Some(Stmt::Loop(it))) = (stmt, next)
                && it.header == Header::For
                && stmt
                    .target()
                    .is_some_and(|own| it.body.last().and_then(Stmt::target) == Some(own))
            {
                let own = stmt.target().unwrap_or_default();
                if code::all_uses(&block[index..index + 2], own)
                    < code::all_uses(self.function, own)
                {
                    self.declare(own);
                }
                start = Some(self.simple(stmt));
                continue;
            }
            self.declare_for(stmt);
            self.statement(stmt, start.take());
            if self.depth == 1 && matches!(stmt, Stmt::Loop(_)) && next.is_some() {
                self.blank();
            }
        }
    }

    fn declare(&mut self, variable: &str) {
        if self.declared.insert(variable.to_owned()) {
            self.line(self.declaration(variable, false) + ";");
        }
    }

    /// Declares what `stmt` is the first to mention, unless it can do so itself.
    fn declare_for(&mut self, stmt: &Stmt) {
        for variable in code::variables(from_ref(stmt)) {
            let all = code::all_uses(self.function, &variable);
            let is_inner = stmt.blocks().iter().any(|it| code::all_uses(it, &variable) == all);
            let is_array = matches!(self.d.kind(&variable), Some(Kind::Array(_)));
            if stmt.initialized() != Some(&variable) && (!is_inner || is_array) {
                self.declare(&variable);
            }
        }
    }

    /// The left side of an assignment, which declares the variable if this is its first.
    fn place(&mut self, place: &Expr) -> String {
        match place {
            Expr::Name(it) if self.declared.insert(it.clone()) => self.declaration(it, false),
            _ => self.text(place),
        }
    }

    /// An assignment or a call, without the semicolon.
    fn simple(&mut self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Assign { place, op: None, value } => {
                format!("{} = {}", self.place(place), self.text(value))
            }
            Stmt::Assign { place, op: Some(op), value } => {
                self.update(place, *op, value, self.style.spells_out)
            }
            Stmt::Call { result, function, arguments } => {
                let result = result.as_ref().map(|it| self.place(it) + " = ").unwrap_or_default();
                let arguments: Vec<_> = arguments.iter().map(|it| self.text(it)).collect();
                format!("{result}{}({})", self.functions[*function], arguments.join(", "))
            }
            Stmt::Return(value) => format!("return {}", self.text(value)),
            Stmt::Continue => "continue".into(),
            _ => "break".into(),
        }
    }

    fn update(&self, place: &Expr, op: BinaryOp, value: &Expr, spells_out: bool) -> String {
        let own = self.text(place);
        let is_grouped = matches!(value, Expr::Binary(Add | Sub, ..) | Expr::Conditional(..));
        match (op, constant(value)) {
            _ if spells_out && !is_grouped => {
                format!("{own} = {}", self.text(&Expr::binary(op, place.clone(), value.clone())))
            }
            (Add | Sub, Some(1)) if matches!(place, Expr::Unary(..)) => {
                format!("({own}){}", op.symbol().repeat(2))
            }
            (Add | Sub, Some(1)) => own + &op.symbol().repeat(2),
            _ => format!("{own} {}= {}", op.symbol(), self.text(value)),
        }
    }

    fn statement(&mut self, stmt: &Stmt, start: Option<String>) {
        match stmt {
            Stmt::Pick { place, range } => {
                let bounds = self.read(place, range.as_ref());
                bounds.into_iter().for_each(|it| self.require(it));
            }
            Stmt::If { test, then, otherwise } => self.branch("if", test, then, otherwise),
            Stmt::Loop(it) => self.repeat(it, start.unwrap_or_default()),
            Stmt::Assert(Expr::Or(cases)) if self.style.guards_assertions => {
                let rest = [Stmt::Assert(Expr::any(cases[1..].iter().cloned()))];
                self.branch("if", &tidy::opposite(&cases[0]), &rest, &[]);
            }
            Stmt::Assert(claim) => {
                self.line(format!("{}({});", self.style.assert(), self.text(claim)))
            }
            _ => {
                let text = self.simple(stmt);
                self.line(text + ";");
            }
        }
    }

    fn branch(&mut self, word: &str, test: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        let head = format!("{word} ({})", self.text(test));
        if word == "if" && then == [Stmt::Break] && otherwise.is_empty() && !self.style.spells_out {
            return self.line(head + " break;");
        }
        self.open(&head);
        self.inner(then);
        match otherwise {
            [Stmt::If { test, then, otherwise }] => {
                return self.branch("} else if", test, then, otherwise);
            }
            [] => {}
            _ => {
                self.open("} else");
                self.inner(otherwise);
            }
        }
        self.line("}");
    }

    fn repeat(&mut self, it: &Loop, start: String) {
        let (guard, mut body) = (self.text(&it.guard), &it.body[..]);
        let head = match (&it.header, body) {
            (Header::For, [rest @ .., step]) => {
                body = rest;
                let step = match step {
                    Stmt::Assign { place, op: Some(op), value } => {
                        self.update(place, *op, value, false)
                    }
                    _ => self.simple(step),
                };
                format!("for ({start}; {guard}; {step})")
            }
            (Header::Stepping { variable, is_up, is_prefix }, _) => {
                let (own, step) = (self.name(variable), if *is_up { "++" } else { "--" });
                let stepped = if *is_prefix { format!("{step}{own}") } else { own + step };
                format!("while ({})", self.text(&substitute(&it.guard, variable, &name(&stepped))))
            }
            (Header::Do, _) => "do".into(),
            _ if guard == "1" && self.style.has_empty_for => "for (;;)".into(),
            _ => format!("while ({guard})"),
        };
        self.open(&head);
        if !it.facts.is_empty() {
            let invariant = self.text(&Expr::all(it.facts.iter().cloned()));
            self.proof.push(Located::new(self.lines.len() as u32, invariant));
        }
        self.inner(body);
        self.line(if it.header == Header::Do {
            format!("}} while ({guard});")
        } else {
            "}".into()
        });
    }

    /// Prints the reading of an input, and gives what has to be required of it.
    fn read(&mut self, place: &Expr, range: Option<&[Expr; 2]>) -> Option<Expr> {
        let Style { number, bounds_form, .. } = *self.style;
        let is_byte = range
            .is_some_and(|it| it.iter().map(constant).eq([Some(0), Some(u8::MAX.into())]))
            && self.style.helpers != Helpers::Plain;
        let ending = if is_byte {
            "uchar"
        } else if self.d.is_unsigned {
            "uint"
        } else {
            "int"
        };
        let mut left = self.place(place);
        if is_byte && number == "int" {
            left = left.replacen("int ", "unsigned char ", 1);
        }
        self.line(format!("{left} = {}();", self.style.input(ending)));
        let [low, high] = range.filter(|_| !is_byte)?;
        let test = |op, bound: &Expr| Expr::binary(op, place.clone(), bound.clone());
        let above = match (constant(low), bounds_form) {
            (Some(0), _) if self.d.is_unsigned => None,
            (Some(1), 1 | 2) => Some(test(Gt, &Expr::integer(0))),
            (Some(0), 1) => Some(Expr::binary(Le, low.clone(), place.clone())),
            _ => Some(test(Ge, low)),
        };
        let below = match high {
            Expr::Binary(Sub, end, one) if constant(one) == Some(1) => test(Lt, end),
            _ => test(Le, high),
        };
        Some(Expr::all(above.into_iter().chain([below])))
    }

    fn require(&mut self, bounds: Expr) {
        if self.style.returns_early && self.depth == 1 {
            let test = if self.style.bounds_form == 1 {
                Expr::unary(UnaryOp::Not, bounds)
            } else {
                tidy::opposite(&bounds)
            };
            return self.line(format!("if ({}) return 0;", self.text(&test)));
        }
        self.assumes = true;
        self.line(format!("{}({});", self.style.assume(), self.text(&bounds)));
    }
}
