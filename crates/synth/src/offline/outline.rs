//! Moves a part of a finished program into a helper function, keeping its meaning.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::ast::{self, Expr, Program, Stmt, Var, Vars};
use super::compose::has_array;
use crate::random::Random;

/// A function beside `main`. Its variables have the names that they have in `main`.
pub(super) struct Helper {
    pub(super) name: String,
    pub(super) parameters: Vec<Var>,
    pub(super) result: Option<Var>,
    pub(super) body: Vec<Stmt>,
    /// The variables that it shares with `main`.
    pub(super) globals: Vars,
}

/// Takes a helper out of `program`, and leaves a call in its place.
pub(super) fn outline(program: &mut Program, rng: &mut Random) -> Option<Helper> {
    if has_array(program, &program.body) {
        return None;
    }
    first_loop(program).or_else(|| one_update(program)).or_else(|| {
        if rng.random_bool(0.6) { loop_body(program, rng) } else { everything(program, rng) }
    })
}

impl Helper {
    /// A helper whose parameters are all that `body` needs from outside.
    fn new(
        program: &Program,
        name: &str,
        body: Vec<Stmt>,
        result: Option<Var>,
        globals: Vars,
    ) -> Self {
        let mut name = name.to_owned();
        while program.named(&name).is_some() {
            name.push('_');
        }
        let outside = &ast::mentioned(&body) - &globals;
        let sets_first =
            |var| body.iter().find(|s| s.mentions(var)).is_some_and(|s| s.overwrites(var));
        let is_own =
            |var| if Some(var) == result { sets_first(var) } else { ast::is_local(&body, var) };
        let parameters = outside.into_iter().filter(|&var| !is_own(var)).collect();
        Self { name, parameters, result, body, globals }
    }

    fn call(&self) -> Stmt {
        let arguments = self.parameters.iter().map(|&var| Expr::Var(var)).collect();
        let call = Expr::Call(self.name.clone(), arguments);
        match self.result {
            Some(result) => Stmt::set(result, call),
            None => Stmt::Call(call),
        }
    }
}

/// The first loop becomes a function, if the rest needs only one of its results.
fn first_loop(program: &mut Program) -> Option<Helper> {
    let end = program.body.iter().position(|stmt| stmt.as_loop().is_some())? + 1;
    let (part, rest) = program.body.split_at(end);
    let result = only(&ast::written(part) & &ast::mentioned(rest))?;
    let name = format!("compute_{}", program.variables[result].name);
    let helper = Helper::new(program, &name, part.to_vec(), Some(result), Vars::new());
    program.body.splice(..end, [helper.call()]);
    Some(helper)
}

/// A branch in a loop that changes one variable becomes a function that gives its next value.
fn one_update(program: &mut Program) -> Option<Helper> {
    let (outer, inner, result) = program.body.iter().enumerate().find_map(|(outer, stmt)| {
        stmt.as_loop()?.body.chunks(1).enumerate().find_map(|(inner, part)| {
            let is_branch = matches!(part, [Stmt::If(..)]) && !has_break(part);
            Some((outer, inner, only(ast::written(part)).filter(|_| is_branch)?))
        })
    })?;
    let part = vec![program.body[outer].as_loop()?.body[inner].clone()];
    let name = format!("next_{}", program.variables[result].name);
    let helper = Helper::new(program, &name, part, Some(result), Vars::new());
    program.body[outer].blocks_mut().pop()?[inner] = helper.call();
    Some(helper)
}

/// A loop's body, up to its last statement, becomes a procedure on globals.
fn loop_body(program: &mut Program, rng: &mut Random) -> Option<Helper> {
    let index = program.body.iter().position(|stmt| stmt.as_loop().is_some())?;
    let (_, part) = program.body[index].as_loop()?.body.split_last()?;
    if part.len() < 2 || has_break(part) {
        return None;
    }
    let mut rest = program.body.clone();
    let part: Vec<_> = rest[index].blocks_mut().pop()?.drain(..part.len()).collect();
    let outside = ast::mentioned(&rest);
    let mut globals = ast::written(&part);
    globals.retain(|&var| outside.contains(&var) || !ast::is_local(&part, var));
    let name = ["advance", "update", "take_step"].choose(rng)?;
    let helper = Helper::new(program, name, part, None, globals);
    rest[index].blocks_mut().pop()?.insert(0, helper.call());
    program.body = rest;
    Some(helper)
}

/// All but the reading of the inputs becomes a procedure.
fn everything(program: &mut Program, rng: &mut Random) -> Option<Helper> {
    let name = ["simulate", "check", "process"].choose(rng)?;
    let helper = Helper::new(program, name, program.body.clone(), None, Vars::new());
    program.body = vec![helper.call()];
    Some(helper)
}

fn only(vars: Vars) -> Option<Var> {
    vars.first().copied().filter(|_| vars.len() == 1)
}

fn has_break(part: &[Stmt]) -> bool {
    ast::statements(part).contains(&&Stmt::Break)
}
