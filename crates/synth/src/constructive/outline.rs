//! Moves stages and steps into functions. A result comes back as a value, through a pointer, in a
//! record or in a global, and an invariant that moves along is restated in those terms.

use loopmint_syntax::{BinaryOp, Expr, UnaryOp};

use super::code::{self, Block, Stmt, index_of, name, rewrite, substitute};
use super::compose::Composition;
use super::draft::{Draft, Kind, Names};
use super::profile::Habit;

/// A program, ready to be printed.
#[derive(Default)]
pub(super) struct Program {
    pub globals: Vec<String>,
    pub functions: Vec<Function>,
    pub main: Block,
}

pub(super) struct Function {
    /// Its names, as for a variable. A call names it by its place in the list.
    pub names: Names,
    pub parameters: Vec<String>,
    pub body: Block,
}

pub(super) fn outline(d: &mut Draft<'_>, inputs: Block, composition: Composition) -> Program {
    let by_pointer = d.inherits(Habit::Pointers, 75);
    let moves_stages = d.inherits(Habit::Functions, 70) || by_pointer;
    let mut program = Program { main: inputs, ..Program::default() };
    let mut later = composition.body();
    for part in &composition.parts {
        let mut block: Block = later.drain(..part.block.len()).collect();
        if moves_stages && d.chance(if program.functions.is_empty() { 80 } else { 60 }) {
            let used = code::variables(&later);
            let outside = code::variables(&program.main);
            let call =
                program.extract(d, part.purpose, block, (&outside, &used), by_pointer, &mut later);
            block = vec![call];
        } else if moves_stages || d.chance(6) {
            program.extract_step(d, &mut block, by_pointer);
        }
        program.main.append(&mut block);
    }
    program.main.append(&mut later);
    program
}

impl Program {
    /// Computes the right side of a final equation before it is asserted, if it is a long one.
    pub fn name_expected_value(&mut self, d: &mut Draft<'_>) -> Option<()> {
        let Stmt::Assert(Expr::Binary(BinaryOp::Eq, _, right)) = self.main.last_mut()? else {
            return None;
        };
        (right.depth() > 2).then_some(())?;
        let place = name(&d.scalar("e w g|expected wanted"));
        let value = std::mem::replace(right, place.clone().into()).into_inner();
        self.main.insert(self.main.len() - 1, Stmt::Assign { place, op: None, value });
        Some(())
    }

    /// Makes a function of `body`, and gives its call. Of its variables, the `outside` ones have a
    /// value before it, and the `used` ones are read by what comes `later`.
    fn extract(
        &mut self,
        d: &mut Draft<'_>,
        names: Names,
        mut body: Block,
        (outside, used): (&[String], &[String]),
        by_pointer: bool,
        later: &mut Block,
    ) -> Stmt {
        let mut own = code::variables(&body);
        own.retain(|it| !matches!(d.kind(it), Some(Kind::Macro(_))) && !self.globals.contains(it));
        let results = own.iter().filter(|it| used.contains(it) && code::writes(&body, it) > 0);
        let results: Vec<_> = results.cloned().collect();
        let is_returned = results.len() == 1 && (!by_pointer || d.chance(25));
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for variable in own.iter().filter(|it| is_returned || !results.contains(it)) {
            let is_array =
                matches!(d.kind(variable), Some(Kind::Array(_))) && used.contains(variable);
            if !outside.contains(variable) && !is_array {
                continue;
            }
            // What only the proof speaks of must be in scope, and would be an idle parameter.
            if code::uses(&body, variable) == 0 {
                self.globals.push(variable.clone());
            } else {
                let at = if is_array { 0 } else { parameters.len() };
                parameters.insert(at, variable.clone());
                arguments.insert(at, name(variable));
            }
        }
        let address = |variable: &str| Expr::unary(UnaryOp::Address, name(variable));
        let is_new = results.iter().all(|it| !outside.contains(it));
        if is_returned {
            body.push(Stmt::Return(name(&results[0])));
        } else if !by_pointer {
            self.globals.extend(results.iter().cloned());
        } else if results.len() > 1
            && is_new
            && (d.inherits(Habit::Records, 80) || results.len() > 2)
        {
            let [record, pointer] = [false, true].map(|is_pointer| {
                d.declare(
                    "st s|state totals",
                    Kind::Record { members: results.clone(), is_pointer },
                )
            });
            for member in &results {
                let inside = Expr::Arrow(name(&pointer).into(), member.clone());
                rewrite(&mut body, &|expr| substitute(expr, member, &inside));
                let outside = Expr::Member(name(&record).into(), member.clone());
                rewrite(later, &|expr| substitute(expr, member, &outside));
            }
            parameters.insert(0, pointer);
            arguments.insert(0, address(&record));
        } else {
            for result in &results {
                let names = index_of(result).map_or("", |it| d.variables[it].names);
                let pointer = d.declare(names, Kind::Pointer(result.clone()));
                let target = Expr::unary(UnaryOp::Dereference, name(&pointer));
                rewrite(&mut body, &|expr| substitute(expr, result, &target));
                parameters.push(pointer);
                arguments.push(address(result));
            }
        }
        let (result, function) = (is_returned.then(|| name(&results[0])), self.functions.len());
        self.functions.push(Function { names, parameters, body });
        Stmt::Call { result, function, arguments }
    }

    /// Moves a branch of a loop in `block` into a function, if one is worth it.
    fn extract_step(
        &mut self,
        d: &mut Draft<'_>,
        block: &mut Block,
        by_pointer: bool,
    ) -> Option<()> {
        let known = code::variables(block);
        let body = block
            .iter_mut()
            .find_map(|it| if let Stmt::Loop(it) = it { Some(&mut it.body) } else { None })?;
        let step = body.iter_mut().find(|it| {
            let alone = std::slice::from_ref(&**it);
            let (inside, variables) = (code::walk(alone), code::variables(alone));
            let is_plain = |it: &&Stmt| matches!(it, Stmt::If { .. }) || it.target().is_some();
            let written = variables.iter().filter(|it| code::writes(alone, it) > 0).count();
            let is_local = |it: &&Stmt| matches!(it, Stmt::Pick { .. });
            inside.len() >= 3
                && inside.iter().all(is_plain)
                && !inside.iter().any(is_local)
                && variables.len() <= 4
                && (written == 1 || by_pointer)
        })?;
        let names = "step next update|advance update apply_step";
        *step = self.extract(
            d,
            names,
            vec![step.clone()],
            (&known, &known),
            by_pointer,
            &mut Block::new(),
        );
        Some(())
    }
}
