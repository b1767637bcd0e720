//! Writes a program as C, in the style of SV-COMP.

use super::ast::{self, BINARY, Expr, Form, Kind, Loop, Number, Program, Stmt, Var, Vars};
use super::outline::Helper;

const HELPERS: &str = "\
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }
";

/// Tighter than any binary operator.
const UNARY: usize = BINARY.len() + 1;

/// A program's text, with the line at which it is sampled.
pub(super) struct Printed {
    pub(super) text: String,

    /// The last line of `main` before its `return`.
    pub(super) end_line: u32,
}

pub(super) fn print(program: &Program, helper: Option<&Helper>) -> Printed {
    let mut printer = Printer { program, lines: Vec::new(), indent: 0, declared: Vars::new() };
    printer.prelude(helper);
    let globals = helper.map(|helper| helper.globals.clone()).unwrap_or_default();
    if let Some(helper) = helper {
        printer.helper(helper);
    }
    printer.declared = globals;
    printer.open("int main(void)");
    for input in program.inputs() {
        printer.input(input);
    }
    printer.function_body(&program.body);
    let end_line = printer.lines.len() as u32;
    printer.line("return 0;");
    printer.close("}");
    Printed { text: printer.lines.join("\n") + "\n", end_line }
}

struct Printer<'a> {
    program: &'a Program,
    lines: Vec<String>,
    indent: usize,
    declared: Vars,
}

impl Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.lines.push("  ".repeat(self.indent) + text.as_ref());
    }

    fn open(&mut self, head: impl AsRef<str>) {
        self.line(format!("{} {{", head.as_ref()));
        self.indent += 1;
    }

    fn close(&mut self, text: impl AsRef<str>) {
        self.indent -= 1;
        self.line(text);
    }

    /// The program's type, and the function that reads one.
    fn number(&self) -> (&'static str, &'static str) {
        match self.program.number {
            Number::Int => ("int", "__VERIFIER_nondet_int"),
            Number::Unsigned => ("unsigned int", "__VERIFIER_nondet_uint"),
            Number::LongLong => ("long long", "__VERIFIER_nondet_longlong"),
        }
    }

    fn type_of(&self, var: Var) -> &'static str {
        if self.program.variables[var].kind == Kind::Byte {
            "unsigned char"
        } else {
            self.number().0
        }
    }

    fn name(&self, var: Var) -> &str {
        &self.program.variables[var].name
    }

    /// `var` with its type in front, if this is its first appearance.
    fn declare(&mut self, var: Var) -> String {
        match self.declared.insert(var) {
            true => format!("{} {}", self.type_of(var), self.name(var)),
            false => self.name(var).to_owned(),
        }
    }

    fn prelude(&mut self, helper: Option<&Helper>) {
        self.line("extern void abort(void);");
        self.line("extern void reach_error(void);");
        let (number, nondet) = self.number();
        self.line(format!("extern {number} {nondet}(void);"));
        let helper_body = helper.map_or(&[][..], |helper| &helper.body);
        let mut all = ast::expressions(&self.program.body).chain(ast::expressions(helper_body));
        if all.any(|expr| *expr == Expr::Coin) {
            self.line("extern _Bool __VERIFIER_nondet_bool(void);");
        }
        HELPERS.lines().chain([""]).for_each(|line| self.line(line));
    }

    fn helper(&mut self, helper: &Helper) {
        for &global in &helper.globals {
            let declaration = self.declare(global);
            self.line(declaration + ";");
        }
        if !helper.globals.is_empty() {
            self.line("");
        }
        let parameters: Vec<_> = helper.parameters.iter().map(|&var| self.declare(var)).collect();
        let parameters =
            if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        let result = helper.result.map_or("void", |var| self.type_of(var));
        self.open(format!("{result} {}({parameters})", helper.name));
        // The `return` is a use too, which keeps the result out of the head of a `for`.
        let mut body = helper.body.clone();
        body.extend(helper.result.map(|var| Stmt::Call(Expr::Var(var))));
        self.function_body(&body);
        if let Some(var) = helper.result {
            self.lines.pop();
            self.line(format!("return {};", self.name(var)));
        }
        self.close("}");
        self.line("");
    }

    fn input(&mut self, var: Var) {
        let Kind::Input(low, high) = self.program.variables[var].kind else { return };
        let (declaration, name) = (self.declare(var), self.name(var).to_owned());
        self.line(format!("{declaration} = {}();", self.number().1));
        self.line(match (low, self.program.number) {
            (0, Number::Unsigned) => format!("assume_abort_if_not({name} <= {high});"),
            _ => format!("assume_abort_if_not({name} >= {low} && {name} <= {high});"),
        });
    }

    /// Declares first what no assignment can declare.
    fn function_body(&mut self, body: &[Stmt]) {
        for var in &ast::mentioned(body) - &self.declared {
            if let Kind::Array(length) = self.program.variables[var].kind {
                let declaration = self.declare(var);
                self.line(format!("{declaration}[{length}] = {{0}};"));
            } else if !ast::is_local(body, var) {
                let declaration = self.declare(var);
                self.line(format!("{declaration} = 0;"));
            }
        }
        self.block(body);
    }

    fn block(&mut self, mut block: &[Stmt]) {
        while let [stmt, rest @ ..] = block {
            block = match rest {
                [Stmt::Loop(inner), after @ ..] if self.is_for(stmt, inner, after) => {
                    self.for_loop(stmt, inner);
                    after
                }
                _ => {
                    self.stmt(stmt);
                    rest
                }
            };
        }
    }

    /// Whether `start` and `inner` can be one `for` without a name falling out of scope.
    fn is_for(&self, start: &Stmt, inner: &Loop, after: &[Stmt]) -> bool {
        let (Stmt::Assign(Expr::Var(counter), _), [_, .., step]) = (start, &inner.body[..]) else {
            return false;
        };
        let is_visible = |var: &Var| var == counter || self.declared.contains(var);
        inner.form == Form::For
            && step.target() == Some(*counter)
            && inner.guard.vars().contains(counter)
            && ast::mentioned(std::slice::from_ref(step)).iter().all(is_visible)
            && (self.declared.contains(counter) || !ast::mentioned(after).contains(counter))
    }

    fn for_loop(&mut self, start: &Stmt, inner: &Loop) {
        let [body @ .., step] = &inner.body[..] else { return };
        let (start, step) = (self.simple(start), self.simple(step));
        self.loop_body(format!("for ({start}; {}; {step})", self.expr(&inner.guard, 0)), body);
        self.close("}");
    }

    fn loop_body(&mut self, head: String, body: &[Stmt]) {
        self.open(head);

        self.block(body);
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::If(test, then, otherwise) => {
                self.open(format!("if ({})", self.expr(test, 0)));
                self.block(then);
                let mut otherwise = &otherwise[..];
                while let [Stmt::If(test, then, rest)] = otherwise {
                    self.indent -= 1;
                    self.open(format!("}} else if ({})", self.expr(test, 0)));
                    self.block(then);
                    otherwise = rest;
                }
                if !otherwise.is_empty() {
                    self.indent -= 1;
                    self.open("} else");
                    self.block(otherwise);
                }
                self.close("}");
            }
            Stmt::Loop(Loop { form: Form::Do, guard, body }) => {
                self.loop_body("do".to_owned(), body);
                self.close(format!("}} while ({});", self.expr(guard, 0)));
            }
            Stmt::Loop(Loop { guard, body, .. }) => {
                self.loop_body(format!("while ({})", self.expr(guard, 0)), body);
                self.close("}");
            }
            simple => {
                let text = self.simple(simple);
                self.line(text + ";");
            }
        }
    }

    /// A statement of one line, without its semicolon.
    fn simple(&mut self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Assign(target, Expr::Binary(operator, left, right))
                if **left == *target
                    && ["+", "-", "*", "/", "%", "^", ">>", "<<"].contains(operator) =>
            {
                match (*operator, &**right) {
                    ("+" | "-", Expr::Int(1)) => {
                        format!("{}{operator}{operator}", self.expr(target, 0))
                    }
                    _ => format!("{} {operator}= {}", self.expr(target, 0), self.expr(right, 0)),
                }
            }
            Stmt::Assign(Expr::Var(var), value) => {
                format!("{} = {}", self.declare(*var), self.expr(value, 0))
            }
            Stmt::Assign(target, value) => {
                format!("{} = {}", self.expr(target, 0), self.expr(value, 0))
            }
            Stmt::Assume(test) => format!("assume_abort_if_not({})", self.expr(test, 0)),
            Stmt::Assert(test) => format!("__VERIFIER_assert({})", self.expr(test, 0)),
            Stmt::Call(call) => self.expr(call, 0),
            Stmt::Break => "break".to_owned(),
            Stmt::If(..) | Stmt::Loop(_) | Stmt::Leave => String::new(),
        }
    }

    /// `expr`, in parentheses if it binds less tightly than `context`.
    fn expr(&self, expr: &Expr, context: usize) -> String {
        let (text, binding) = match expr {
            Expr::Int(value) => (value.to_string(), if *value < 0 { UNARY } else { usize::MAX }),
            Expr::Var(var) => return self.name(*var).to_owned(),
            Expr::Element(var, index) => {
                return format!("{}[{}]", self.name(*var), self.expr(index, 0));
            }
            Expr::Nondet => return format!("{}()", self.number().1),
            Expr::Coin => return "__VERIFIER_nondet_bool()".to_owned(),
            Expr::Call(name, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|e| self.expr(e, 0)).collect();
                return format!("{name}({})", arguments.join(", "));
            }
            Expr::Unary(operator, operand) => {
                (format!("{operator}{}", self.expr(operand, UNARY + 1)), UNARY)
            }
            Expr::Binary(operator, left, right) => {
                let binding =
                    1 + BINARY.iter().take_while(|level| !level.contains(operator)).count();
                // People bracket `&&` under `||`, and anything under a bit operator.
                let least = match *operator {
                    "||" if [left, right]
                        .iter()
                        .any(|e| matches!(***e, Expr::Binary("&&", ..))) =>
                    {
                        binding + 2
                    }
                    "|" | "^" | "&" | "<<" | ">>" => UNARY,
                    _ => binding,
                };
                let (left, right) =
                    (self.expr(left, least), self.expr(right, least.max(binding + 1)));
                (format!("{left} {operator} {right}"), binding)
            }
            Expr::Conditional(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(|part| self.expr(part, 1));
                (format!("{test} ? {then} : {otherwise}"), 0)
            }
        };
        if binding < context { format!("({text})") } else { text }
    }
}
