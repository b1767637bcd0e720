//! Reads a seed's C into the small language, with its calls inlined.
//!
//! A seed is only raw material, so its meaning need not survive: a statement that cannot be
//! expressed, such as one on pointers or floats, is left out, and the rest is kept.

use loopmint_syntax::names::{self, Role};
use rustc_hash::FxHashMap;
use tree_sitter::{Node, Parser, Tree};

use super::ast::{self, BINARY, Expr, Form, Kind, Loop, Number, Program, Stmt, Var};

const MOST_NODES: usize = 4000;
const DEEPEST_NODE: usize = 40;
const DEEPEST_CALL: usize = 3;
const LONGEST_ARRAY: i64 = 1000;

/// The body of `main`, after the initializers of the globals.
pub(super) fn program(text: &str) -> Option<Program> {
    let tree = parse(text)?;
    let mut reader = Reader::new(text, Program::default());
    let mut body = Vec::new();
    for item in children(tree.root_node()) {
        reader.item(item, &mut body);
    }
    let main = reader.functions.get("main")?.child_by_field_name("body")?;
    body.extend(into_branches(reader.block(main)));
    Some(Program { body, ..reader.program })
}

/// A pure expression over the variables of `program`.
pub(super) fn predicate(text: &str, program: &Program) -> Option<Expr> {
    let text = format!("int f() {{ return {text}; }}");
    let tree = parse(&text).filter(|tree| !tree.root_node().has_error())?;
    let body = tree.root_node().named_child(0)?.child_by_field_name("body")?;
    let mut reader = Reader::new(&text, program.clone());
    let names = program.variables.iter().enumerate();
    reader.scopes[0].extend(names.map(|(var, variable)| (variable.name.clone(), Expr::Var(var))));
    reader.expr(body.named_child(0)?.named_child(0)?, &mut Effects::default())
}

fn parse(text: &str) -> Option<Tree> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_c::LANGUAGE.into()).ok()?;
    parser.parse(text, None)
}

fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).filter(|child| child.kind() != "comment").collect()
}

/// The statements that must run around the use of an expression's value.
#[derive(Default)]
struct Effects {
    before: Vec<Stmt>,
    after: Vec<Stmt>,
}

struct Reader<'a> {
    text: &'a str,
    program: Program,
    functions: FxHashMap<&'a str, Node<'a>>,
    /// What each name stands for: a variable, or the value of a macro or an enumerator.
    scopes: Vec<FxHashMap<String, Expr>>,
    /// The variable that takes the result of each call that is being inlined.
    results: Vec<Var>,
    last_result: Option<Var>,
    in_loop: bool,
    depth: usize,
    nodes: usize,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, program: Program) -> Self {
        let (functions, scopes) = (FxHashMap::default(), vec![FxHashMap::default()]);
        Self {
            text,
            program,
            functions,
            scopes,
            results: vec![],
            last_result: None,
            in_loop: false,
            depth: 0,
            nodes: 0,
        }
    }

    fn text(&self, node: Node<'_>) -> &'a str {
        self.text.get(node.byte_range()).unwrap_or_default()
    }

    fn field(&self, node: Node<'_>, name: &str) -> Option<&'a str> {
        Some(self.text(node.child_by_field_name(name)?))
    }

    fn bind(&mut self, name: &str, meaning: Expr) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.to_owned(), meaning);
        }
    }

    /// Runs `read` one level down, within the limits on size and depth.
    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.nodes += 1;
        if self.nodes > MOST_NODES || self.depth > DEEPEST_NODE {
            return None;
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn item(&mut self, node: Node<'a>, out: &mut Vec<Stmt>) -> Option<()> {
        match node.kind() {
            "function_definition" => {
                let name = self.field(node.child_by_field_name("declarator")?, "declarator")?;
                self.functions.insert(name, node);
            }
            "preproc_def" => {
                let value =
                    predicate(self.field(node, "value")?.split("//").next()?, &Program::default())?;
                self.bind(self.field(node, "name")?, value);
            }
            "enum_specifier" => {
                for (value, member) in (0..).zip(children(node.child_by_field_name("body")?)) {
                    self.bind(self.field(member, "name")?, Expr::Int(value));
                }
            }
            "type_definition" => self.item(node.child_by_field_name("type")?, out)?,
            "declaration" => self.declaration(node, Expr::Int(0), out)?,
            _ => {}
        }
        Some(())
    }

    /// Declares the integers and integer arrays of `node`. Those without a value get `default`.
    fn declaration(&mut self, node: Node<'a>, default: Expr, out: &mut Vec<Stmt>) -> Option<()> {
        let ty = self.field(node, "type")?;
        if ["float", "double", "struct", "union"].iter().any(|word| ty.contains(word)) {
            return None;
        }
        let is_byte = ty == "unsigned char" || ty == "uint8_t";
        for declarator in node.children_by_field_name("declarator", &mut node.walk()) {
            let value = declarator.child_by_field_name("value");
            let inner =
                value.and(declarator.child_by_field_name("declarator")).unwrap_or(declarator);
            if inner.kind() == "identifier" {
                let var =
                    self.declare(self.text(inner), if is_byte { Kind::Byte } else { Kind::Scalar });
                if !is_byte && (ty.starts_with("unsigned") || ty.starts_with("uint")) {
                    self.program.number = Number::Unsigned;
                }
                let mut effects = Effects::default();
                let value = value.and_then(|value| self.expr(value, &mut effects));
                self.assign(Expr::Var(var), value.unwrap_or_else(|| default.clone()), &mut effects);
                out.extend(effects.before.into_iter().chain(effects.after));
            } else if inner.kind() == "array_declarator"
                && let Some(size) = inner.child_by_field_name("size")
                && let Some(Expr::Int(size @ 1..=LONGEST_ARRAY)) =
                    self.expr(size, &mut Effects::default())
                && let Some(name) = inner.child_by_field_name("declarator")
                && name.kind() == "identifier"
            {
                self.declare(self.text(name), Kind::Array(size));
            }
        }
        Some(())
    }

    fn declare(&mut self, name: &str, kind: Kind) -> Var {
        // A long or foreign name would be the only unreadable thing in a program.
        let is_plain =
            name.len() <= 24 && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_free = is_plain && !name.starts_with('_') && !matches!(name, "abort" | "main");
        let var = self.program.push(if is_free { name } else { "value" }, kind);
        self.bind(name, Expr::Var(var));
        var
    }

    fn block(&mut self, node: Node<'a>) -> Vec<Stmt> {
        let mut out = Vec::new();
        self.deeper(|reader| reader.stmt(node, &mut out));
        out
    }

    fn stmt(&mut self, node: Node<'a>, out: &mut Vec<Stmt>) -> Option<()> {
        let mut effects = Effects::default();
        match node.kind() {
            "compound_statement" | "else_clause" | "labeled_statement" => {
                self.scopes.push(FxHashMap::default());
                out.extend(children(node).into_iter().flat_map(|child| self.block(child)));
                self.scopes.pop();
            }
            "declaration" => self.declaration(node, Expr::Nondet, out)?,
            "if_statement" => {
                let condition = self.condition(node.child_by_field_name("condition"), &mut effects);
                let then = self.block(node.child_by_field_name("consequence")?);
                let otherwise = node.child_by_field_name("alternative").map(|n| self.block(n));
                effects.before.push(Stmt::If(condition, then, otherwise.unwrap_or_default()));
            }
            "switch_statement" => self.switch(node, &mut effects)?,
            "while_statement" => self.repeat(node, Form::While, out)?,
            "for_statement" => self.repeat(node, Form::For, out)?,
            "do_statement" => self.repeat(node, Form::Do, out)?,
            "break_statement" => out.push(Stmt::Break),
            "continue_statement" => out.push(Stmt::Leave),
            "return_statement" => {
                if let (Some(&result), Some(&value)) = (self.results.last(), children(node).first())
                    && let Some(value) = self.expr(value, &mut effects)
                {
                    effects.before.push(Stmt::set(result, value));
                }
                effects.after.push(self.exit());
            }
            "expression_statement" => out.extend(self.block(*children(node).first()?)),
            _ => drop(self.expr(node, &mut effects)?),
        }
        out.extend(effects.before.into_iter().chain(effects.after));
        Some(())
    }

    /// Adds `target = value`. The result of an inlined call goes straight to the target.
    fn assign(&self, target: Expr, value: Expr, effects: &mut Effects) {
        match value {
            Expr::Var(var) if Some(var) == self.last_result => {
                ast::substitute(&mut effects.before, var, &target);
            }
            _ => effects.before.push(Stmt::Assign(target, value)),
        }
    }

    fn exit(&self) -> Stmt {
        if self.in_loop { Stmt::Break } else { Stmt::Leave }
    }

    /// A condition that cannot be read becomes a coin.
    fn condition(&mut self, node: Option<Node<'a>>, effects: &mut Effects) -> Expr {
        let Some(node) = node else { return Expr::Int(1) };
        self.expr(node, effects).filter(|e| *e != Expr::Nondet).unwrap_or(Expr::Coin)
    }

    /// A `switch` becomes a chain of branches, as if no case fell through.
    fn switch(&mut self, node: Node<'a>, effects: &mut Effects) -> Option<()> {
        let subject = self.expr(node.child_by_field_name("condition")?, effects)?;
        let mut chain = Vec::new();
        for case in children(node.child_by_field_name("body")?).into_iter().take(8).rev() {
            let mut body: Vec<_> = children(case).into_iter().flat_map(|n| self.block(n)).collect();
            ast::each_block(&mut body, &mut |block| block.retain(|stmt| *stmt != Stmt::Break));
            chain = match case.child_by_field_name("value") {
                Some(value) => {
                    let test = Expr::binary("==", subject.clone(), self.expr(value, effects)?);
                    vec![Stmt::If(test, body, chain)]
                }
                None => body,
            };
        }
        effects.before.extend(chain);
        Some(())
    }

    fn repeat(&mut self, node: Node<'a>, form: Form, out: &mut Vec<Stmt>) -> Option<()> {
        let body = node.child_by_field_name("body")?;
        self.scopes.push(FxHashMap::default());
        out.extend(node.child_by_field_name("initializer").into_iter().flat_map(|n| self.block(n)));
        let was_in_loop = std::mem::replace(&mut self.in_loop, true);
        let mut effects = Effects::default();
        let guard = self.condition(node.child_by_field_name("condition"), &mut effects);
        let mut body = [effects.before, effects.after, into_branches(self.block(body))].concat();
        body.extend(node.child_by_field_name("update").into_iter().flat_map(|n| self.block(n)));
        self.in_loop = was_in_loop;
        self.scopes.pop();
        out.push(Stmt::Loop(Loop { form, guard, body }));
        Some(())
    }

    fn expr(&mut self, node: Node<'a>, effects: &mut Effects) -> Option<Expr> {
        self.deeper(|reader| reader.expr_here(node, effects))
    }

    fn operand(&mut self, node: Node<'a>, field: &str, effects: &mut Effects) -> Option<Expr> {
        self.expr(node.child_by_field_name(field)?, effects)
    }

    fn expr_here(&mut self, node: Node<'a>, effects: &mut Effects) -> Option<Expr> {
        let operator = self.field(node, "operator").unwrap_or_default();
        Some(match node.kind() {
            "number_literal" => Expr::Int(integer(self.text(node))?),
            "true" => Expr::Int(1),
            "false" => Expr::Int(0),
            "identifier" => {
                let meaning = self.meaning(node)?;
                meaning.var().is_none_or(|var| !self.program.is_array(var)).then_some(meaning)?
            }
            "subscript_expression" => {
                let array = self.meaning(node.child_by_field_name("argument")?)?.var();
                let array = array.filter(|&array| self.program.is_array(array))?;
                Expr::Element(array, Box::new(self.operand(node, "index", effects)?))
            }
            "parenthesized_expression" => self.expr(*children(node).first()?, effects)?,
            "cast_expression" => self.operand(node, "value", effects)?,
            "unary_expression" => match (operator, self.operand(node, "argument", effects)?) {
                ("-", Expr::Int(value)) => Expr::Int(-value),
                ("-", operand) => Expr::Unary("-", Box::new(operand)),
                ("~", operand) => Expr::Unary("~", Box::new(operand)),
                ("!", operand) => Expr::Unary("!", Box::new(operand)),
                (_, operand) => operand,
            },
            "binary_expression" | "comma_expression" => {
                let left = self.operand(node, "left", effects)?;
                let right = self.operand(node, "right", effects)?;
                known_operator(operator).map_or(right.clone(), |op| Expr::binary(op, left, right))
            }
            "conditional_expression" => {
                let parts = ["condition", "consequence", "alternative"];
                let [test, then, otherwise] = parts.map(|part| self.operand(node, part, effects));
                Expr::Conditional(Box::new([test?, then?, otherwise?]))
            }
            "assignment_expression" => {
                let target = self.operand(node, "left", effects).filter(|e| e.var().is_some())?;
                let mut value = self.operand(node, "right", effects)?;
                if let Some(operator) = known_operator(operator.trim_end_matches('=')) {
                    value = Expr::binary(operator, target.clone(), value);
                }
                self.assign(target.clone(), value, effects);
                target
            }
            "update_expression" => {
                let target =
                    self.operand(node, "argument", effects).filter(|e| e.var().is_some())?;
                let sign = if operator == "++" { "+" } else { "-" };
                let step = Expr::binary(sign, target.clone(), Expr::Int(1));
                let is_prefix = self.text(node).starts_with(operator);
                let list = if is_prefix { &mut effects.before } else { &mut effects.after };
                list.push(Stmt::Assign(target.clone(), step));
                target
            }
            "call_expression" => self.call(node, effects)?,
            _ => return None,
        })
    }

    fn meaning(&self, name: Node<'_>) -> Option<Expr> {
        self.scopes.iter().rev().find_map(|scope| scope.get(self.text(name))).cloned()
    }

    fn call(&mut self, node: Node<'a>, effects: &mut Effects) -> Option<Expr> {
        let name = self.field(node, "function")?;
        let arguments = children(node.child_by_field_name("arguments")?);
        // Raw material may also use `unknown` and `assume` without saying what they are.
        let stmt = match (name, names::role(name)) {
            (_, Some(Role::Input)) if names::input_type(name) == Some("_Bool") => {
                return Some(Expr::Coin);
            }
            (_, Some(Role::Input)) | ("rand" | "unknown", _) => return Some(Expr::Nondet),
            (_, Some(Role::Assertion)) => Stmt::Assert(self.expr(*arguments.first()?, effects)?),
            (_, Some(Role::Assumption)) | ("assume", _) => {
                Stmt::Assume(self.expr(*arguments.first()?, effects)?)
            }
            (_, Some(Role::Stop)) => self.exit(),
            (_, Some(Role::Error)) => return None,
            _ => return self.inline(name, &arguments, effects),
        };
        effects.before.push(stmt);
        Some(Expr::Int(0))
    }

    fn inline(
        &mut self,
        name: &str,
        arguments: &[Node<'a>],
        effects: &mut Effects,
    ) -> Option<Expr> {
        let function = *self.functions.get(name).filter(|_| self.results.len() < DEEPEST_CALL)?;
        let parameters =
            function.child_by_field_name("declarator")?.child_by_field_name("parameters")?;
        let body = function.child_by_field_name("body")?;
        let values: Vec<_> = arguments.iter().map(|&node| self.expr(node, effects)).collect();

        let callers = self.scopes.split_off(1);
        self.scopes.push(FxHashMap::default());
        let mut bound = Vec::new();
        for (parameter, value) in children(parameters).into_iter().zip(values) {
            if let (Some(name), Some(value)) = (self.field(parameter, "declarator"), value) {
                bound.push((self.declare(name, Kind::Scalar), value));
            }
        }
        let result = self.program.push("result", Kind::Scalar);
        self.results.push(result);
        let was_in_loop = std::mem::take(&mut self.in_loop);
        let mut body = into_branches(self.block(body));
        self.in_loop = was_in_loop;
        self.last_result = self.results.pop();
        self.scopes.truncate(1);
        self.scopes.extend(callers);

        let written = ast::written(&body);
        for (parameter, value) in bound {
            let is_stable =
                !value.vars().iter().chain([&parameter]).any(|var| written.contains(var));
            if is_stable && !value.is_random() && value.parts().len() <= 5 {
                ast::substitute(&mut body, parameter, &value);
            } else {
                effects.before.push(Stmt::set(parameter, value));
            }
        }
        effects.before.extend(body);
        Some(Expr::Var(result))
    }
}

/// Turns `if (c) { …; leave; } rest` into `if (c) { … } else { rest }`, and drops every `Leave`.
fn into_branches(mut block: Vec<Stmt>) -> Vec<Stmt> {
    block.truncate(block.iter().position(|stmt| *stmt == Stmt::Leave).unwrap_or(block.len()));
    let leaves = |stmt: &Stmt| matches!(stmt, Stmt::If(_, then, _) if then.contains(&Stmt::Leave));
    if let Some(index) = block.iter().position(leaves) {
        let rest = block.split_off(index + 1);
        if let Some(Stmt::If(_, _, otherwise)) = block.last_mut() {
            otherwise.extend(rest);
        }
    }
    for stmt in block.iter_mut().filter(|stmt| matches!(stmt, Stmt::If(..))) {
        for inner in stmt.blocks_mut() {
            *inner = into_branches(std::mem::take(inner));
        }
    }
    block
}

fn known_operator(text: &str) -> Option<&'static str> {
    BINARY.iter().flat_map(|level| level.iter()).copied().find(|operator| *operator == text)
}

fn integer(text: &str) -> Option<i64> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_start_matches(['-', '+']).trim_end_matches(['u', 'l']);
    let value = match digits.strip_prefix("0x") {
        Some(hex) => i64::from_str_radix(hex, 16),
        None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    Some(value.ok()? * if text.starts_with('-') { -1 } else { 1 })
}
