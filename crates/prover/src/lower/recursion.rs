//! Recursive calls, which run a copy of the function that is lowered once and not inlined.

use lang_c::ast::{Expression, StorageClassSpecifier};
use lang_c::span::Span;
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashSet;

use super::library::{is_assertion, is_error, writes_memory};
use super::order::Effect;
use super::place::Place;
use super::survey::{PROBE, assigned, identifier};
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::ir::{Exit, Expr, Function, Instr};

impl<'a> Lowerer<'a> {
    /// The parameter and result types of a function that is not inlined.
    fn signature(&self, name: &str) -> Lowered<(Vec<Type>, Type)> {
        let (result, types) = self.defined_type(name)?;
        let types = types.to_vec();
        if types.iter().chain([&result]).any(|ty| matches!(ty, Type::Record(_))) {
            return self.refuse("recursion that passes a struct");
        }
        Ok((types, result))
    }

    pub(super) fn recursive_call(
        &mut self,
        name: &'a str,
        arguments: Vec<Typed>,
    ) -> Lowered<Typed> {
        let (types, ty) = self.signature(name)?;
        if types.len() != arguments.len() {
            return self.invalid("a call has the wrong number of arguments");
        }
        let function = self.outlined.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.outlined.push(name);
            self.program.functions.push(Function::default());
            self.outlined.len() - 1
        });
        let arguments = arguments
            .into_iter()
            .zip(&types)
            .map(|(it, ty)| self.convert(it, ty))
            .collect::<Lowered<_>>()?;
        let result =
            if ty == Type::Void { None } else { Some(self.new_variable(self.scalar(&ty)?, false)) };
        self.emit(Instr::Call { function, arguments, result });
        let mut found =
            CallEffects { lowerer: self, seen: FxHashSet::default(), writes: false, fails: false };
        found.enter(name);
        let effect = Effect::Call { writes: found.writes, fails: found.fails };
        self.effects.push(effect);
        Ok(result.map_or_else(Typed::void, |var| Typed { expr: Expr::Var(var), ty }))
    }

    /// Lowers the body that recursive calls run.
    pub(super) fn outline(&mut self, index: usize) -> Lowered<()> {
        let name = self.outlined[index];
        let (types, ty) = self.signature(name)?;
        self.function = Some(index);
        self.current = self.new_block();
        self.program.functions[index].entry = self.current;
        let mut arguments = Vec::new();
        for ty in types {
            let var = self.new_variable(self.scalar(&ty)?, false);
            self.program.functions[index].parameters.push(var);
            arguments.push(Typed { expr: Expr::Var(var), ty });
        }
        let result =
            if ty == Type::Void { None } else { Some(self.new_variable(self.scalar(&ty)?, false)) };
        self.program.functions[index].result = result;
        self.body(
            self.definitions[name],
            Some(arguments),
            result.map(|var| Place::Variable(var, ty)),
            false,
        )?;
        self.leave(Exit::Return);
        Ok(())
    }
}

/// What the text of a function, and of all that it calls, may do to its caller's world.
struct CallEffects<'l, 'a> {
    lowerer: &'l Lowerer<'a>,
    seen: FxHashSet<&'a str>,
    writes: bool,
    fails: bool,
}

impl<'a> CallEffects<'_, 'a> {
    fn enter(&mut self, name: &'a str) {
        self.fails |= is_error(name) || is_assertion(name) || name == PROBE;
        match self.lowerer.definitions.get(name) {
            Some(it) if self.seen.insert(name) => {
                self.visit_statement(&it.statement.node, &it.statement.span)
            }
            Some(_) => {}
            None => self.writes |= writes_memory(name),
        }
    }
}

impl<'a> Visit<'a> for CallEffects<'_, 'a> {
    fn visit_storage_class_specifier(&mut self, _: &'a StorageClassSpecifier, _: &'a Span) {
        self.writes = true;
    }

    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        if let Expression::Call(call) = expression {
            identifier(&call.node.callee.node).into_iter().for_each(|name| self.enter(name));
        }
        if let Some(target) = assigned(expression) {
            self.writes |= identifier(&target.node)
                .is_none_or(|name| self.lowerer.file.names.contains_key(name));
        }
        visit::visit_expression(self, expression, span);
    }
}
