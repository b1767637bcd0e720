//! `<stdio.h>`. What is printed does not matter, and what is read is an input.

use lang_c::ast::Expression;
use lang_c::span::Node;

use crate::integer::{Comparison, IntType};
use crate::ir::{Exit, Expr, Instr, Rule, Scalar};
use crate::lower::operator::{compare, greater};
use crate::lower::place::Place;
use crate::lower::scope::Binding;
use crate::lower::survey::identifier;
use crate::lower::types::Type;
use crate::lower::{Lowered, Lowerer, Typed};

const EOF: i128 = -1;

/// What the reads so far imply of the next one.
#[derive(Clone, Copy)]
enum Stream {
    /// Anything may follow.
    Open,
    /// Only the end of the file follows it.
    Ended,
    /// Another number may follow, but not every character.
    AfterNumber,
    /// What `scanf` could not match is still there.
    Stuck,
}

impl Stream {
    fn value(self) -> Box<Expr> {
        Expr::Int(self as i128).into()
    }
}

fn equals(value: &Expr, constant: Expr) -> Box<Expr> {
    compare(Comparison::Eq, Scalar::Int(IntType::INT), value.clone(), constant).into()
}

/// One conversion of a format: `%-5ld` has the options `-5`, the size `l` and the letter `d`.
struct Conversion {
    options: String,
    size: String,
    letter: char,
}

fn conversions(format: &[u8]) -> Vec<Conversion> {
    let mut rest =
        format.iter().take_while(|byte| **byte != 0).map(|byte| char::from(*byte)).peekable();
    let mut found = Vec::new();
    while rest.any(|c| c == '%') {
        let mut take =
            |test: fn(&char) -> bool| std::iter::from_fn(|| rest.next_if(test)).collect();
        let options: String = take(|c| "0123456789.*$#-+ 'I".contains(*c));
        let size: String = take(|c| "hlLqjzZt".contains(*c));
        match rest.next().unwrap_or('\0') {
            '%' if options.is_empty() && size.is_empty() => {}
            letter => found.push(Conversion { options, size, letter }),
        }
    }
    found
}

impl<'a> Lowerer<'a> {
    /// Whether `argument` is one of the library's own objects, of which only the name is known.
    pub(super) fn is_standard(&self, argument: &Node<Expression>, names: &[&str]) -> bool {
        identifier(&argument.node).is_some_and(|name| {
            names.contains(&name)
                && matches!(self.lookup(name, argument.span), None | Some(Binding::Refused(_)))
        })
    }

    /// A function that prints, with the `parameters` that the table of names gives it.
    pub(super) fn output(
        &mut self,
        parameters: &str,
        arguments: &'a [Node<Expression>],
    ) -> Lowered<()> {
        const STREAMS: &[&str] = &["stdout", "stderr"];
        const NAMES: &[&str] = &["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"];
        let is_plain = |it: &Node<Expression>| {
            matches!(it.node, Expression::StringLiteral(_)) || self.is_standard(it, NAMES)
        };
        let skipped: Vec<bool> =
            arguments.iter().map(|it| is_plain(it) || self.is_standard(it, STREAMS)).collect();
        let (line, texts) = (self.line, Vec::from_iter(arguments.iter().map(is_plain)));
        let evaluated = arguments.iter().zip(&skipped).filter(|it| !it.1).map(|it| it.0);
        let mut values = self.arguments(evaluated)?.into_iter();
        self.line = line;
        let values: Vec<_> =
            skipped.iter().map(|it| (!it).then(|| values.next()).flatten()).collect();
        // What each argument is used as: the letter of a conversion, or `F` for a stream.
        let (mut uses, mut is_checked) = (Vec::new(), true);
        for (index, parameter) in parameters.split(", ").filter(|it| *it != "...").enumerate() {
            let letter = match parameter {
                _ if parameter.starts_with("const char *") => 's',
                "void *file" => 'F',
                _ => 'c',
            };
            uses.push((letter, String::new()));
            if !parameter.ends_with("format") {
                continue;
            }
            let found = arguments.get(index).and_then(|it| self.format(it));
            let has_pointer =
                values.iter().skip(index + 1).flatten().any(|it| matches!(it.ty, Type::Pointer(_)));
            if has_pointer && found.as_ref().is_none_or(|it| it.iter().any(|it| it.letter == 'n')) {
                self.leave(Exit::Unmodelled("a format that may write through `%n`".into()));
                return Ok(());
            }
            is_checked =
                found.as_ref().is_some_and(|it| it.iter().all(|it| !it.options.contains('$')));
            for Conversion { options, size, letter } in found.into_iter().flatten() {
                uses.extend(options.matches('*').map(|_| ('d', String::new())));
                uses.push((letter, size));
            }
        }
        is_checked &= uses.len() <= values.len();
        for (index, value) in values.into_iter().enumerate() {
            let used = uses.get(index).map(|(letter, size)| (*letter, size.as_str()));
            is_checked &= match (value, used) {
                (None, None) => true,
                (None, Some((letter, _))) => letter == if texts[index] { 's' } else { 'F' },
                (Some(Typed { expr, ty: Type::Pointer(_) }), Some(('s', ""))) => {
                    self.emit(Instr::Require(Rule::IsString(expr)));
                    true
                }
                (Some(value), used) => {
                    let fits =
                        used.is_none_or(|(letter, size)| self.prints(letter, size, &value.ty));
                    self.discard(value);
                    fits
                }
            };
        }
        // An argument that does not fit its conversion is undefined (C11 7.21.6.1p9).
        if !is_checked {
            self.emit(Instr::Inexact);
        }
        Ok(())
    }

    fn prints(&self, letter: char, size: &str, ty: &Type) -> bool {
        match (letter, ty) {
            ('c' | 'd' | 'i' | 'o' | 'u' | 'x' | 'X', Type::Int(ty)) => {
                self.integer_bits(size).map(|bits| bits.max(32)) == Some(ty.promoted().bits)
            }
            ('a' | 'A' | 'e' | 'E' | 'f' | 'g' | 'G', Type::Float(_)) => matches!(size, "" | "l"),
            ('p', Type::Pointer(_)) => size.is_empty(),
            _ => false,
        }
    }

    fn integer_bits(&self, size: &str) -> Option<u8> {
        Some(match size {
            "hh" => 8,
            "h" => 16,
            "" => 32,
            "l" | "z" | "t" => self.pointer_bits(),
            "ll" | "j" => 64,
            _ => return None,
        })
    }

    fn format(&self, argument: &Node<Expression>) -> Option<Vec<Conversion>> {
        let Expression::StringLiteral(parts) = &argument.node else { return None };
        Some(conversions(&self.string(&parts.node).ok()?))
    }

    pub(super) fn getchar(&mut self, name: &str) -> Lowered<Typed> {
        let read = self.input(name, Type::INT, Some((EOF, 255)))?;
        self.advance_stream(&read.expr, Stream::Open, Stream::Open.value());
        Ok(read)
    }

    /// Keeps counterexamples to what some standard input gives. A read that returned `result` can
    /// follow an open stream or one that is `also` so, and leaves it `next` unless it met the end.
    fn advance_stream(&mut self, result: &Expr, also: Stream, next: Box<Expr>) {
        let var = self.library_state("stdin");
        let was = |stream: Stream| equals(&Expr::Var(var), *stream.value());
        let at_end = || equals(result, Expr::Int(EOF));
        let stays_ended = Expr::And(was(Stream::Ended), at_end());
        let may_follow =
            Expr::Or(Expr::Or(was(Stream::Open), was(also)).into(), stays_ended.into());
        let now = Expr::Choose(at_end(), Stream::Ended.value(), next);
        self.insert(
            self.position(),
            [Instr::Require(Rule::Holds(may_follow)), Instr::Assign(var, now)],
        );
    }

    /// `scanf` of integers: it returns how many it read, and leaves the others as they were.
    pub(super) fn scan(&mut self, arguments: &'a [Node<Expression>]) -> Lowered<Typed> {
        let Some((format, targets)) = arguments.split_first() else {
            return self.invalid("`scanf` has no format");
        };
        let (formats, line) = (self.format(format).unwrap_or_default(), self.line);
        let targets = self.arguments(targets)?;
        self.line = line;
        let typed = |(it, target): (&Conversion, &Typed)| {
            let Type::Pointer(ty) = &target.ty else { return None };
            let bits = self.integer_bits(&it.size)?;
            let is_number = it.options.is_empty() && matches!(it.letter, 'd' | 'u' | 'i');
            (is_number && matches!(**ty, Type::Int(ty) if ty.bits == bits)).then(|| (**ty).clone())
        };
        let types: Option<Vec<Type>> = formats.iter().zip(&targets).map(typed).collect();
        let Some(types) = types.filter(|_| formats.len() == targets.len() && !targets.is_empty())
        else {
            return self.unmodelled("`scanf` of anything but integers".into(), Type::INT);
        };
        let addresses: Vec<Expr> =
            targets.into_iter().map(|it| self.save_address(it.expr)).collect();
        let all = types.len() as i128;
        let count = self.input("scanf", Type::INT, Some((EOF, all)))?;
        let is_whole = equals(&count.expr, Expr::Int(all));
        let next = Expr::Choose(is_whole, Stream::AfterNumber.value(), Stream::Stuck.value());
        self.advance_stream(&count.expr, Stream::AfterNumber, next.into());
        let end = self.new_block();
        for (index, (address, ty)) in (0..).zip(addresses.into_iter().zip(types)) {
            let next = self.new_block();
            self.branch(greater(count.expr.clone(), index), next, end, next);
            let value = self.input("scanf", ty.clone(), None)?;
            self.write(&Place::Memory(address, ty), value)?;
        }
        self.fall_into(end);
        Ok(count)
    }
}
