//! Macro expansion that remembers which use each token came from.

use std::collections::HashSet;
use std::ops::Range;

use crate::lexer::{self, Kind, Token};
use crate::{SyntaxError, limits};

#[derive(Clone, Debug)]
pub(crate) struct Macro {
    pub name: String,
    /// `None` for an object-like macro.
    pub parameters: Option<Vec<String>>,
    /// The last parameter takes all the remaining arguments.
    pub variadic: bool,
    pub body: Vec<Token>,
    /// The bytes of the source over which it is defined.
    pub scope: Range<usize>,
}

/// One use of a macro in the source, with all that it expands in turn.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub span: Range<usize>,
    /// What it produced, in the expanded token list.
    pub tokens: Range<usize>,
}

pub(crate) type Lookup<'a, 'm> = &'a dyn Fn(&str) -> Option<&'m Macro>;

pub(crate) struct Expander<'s> {
    source: &'s str,
    pub expansions: Vec<Expansion>,
    tokens_left: usize,
    bytes_left: usize,
    /// The macros whose expansion is being read.
    active: HashSet<String>,
}

enum Pending {
    Token(Token),
    EndOf(String),
}

impl<'s> Expander<'s> {
    pub fn new(source: &'s str) -> Self {
        Self {
            source,
            expansions: Vec::new(),
            tokens_left: 4 * limits::SOURCE_TOKENS,
            bytes_left: limits::EXPANDED_BYTES,
            active: HashSet::new(),
        }
    }

    pub fn expand(&mut self, input: Vec<Token>, lookup: Lookup) -> Result<Vec<Token>, SyntaxError> {
        self.scan(input, lookup, 0)
    }

    /// `depth` counts the macro arguments that `input` stands in.
    fn scan(
        &mut self,
        input: Vec<Token>,
        lookup: Lookup,
        depth: usize,
    ) -> Result<Vec<Token>, SyntaxError> {
        if depth > limits::NESTING {
            return Err(SyntaxError::too_deep("the nesting of macro arguments"));
        }
        let mut output = Vec::with_capacity(input.len());
        let mut pending: Vec<_> = input.into_iter().rev().map(Pending::Token).collect();
        while let Some(mut token) = self.next(&mut pending) {
            let found = (token.kind == Kind::Word).then(|| lookup(&token.text)).flatten();
            token.painted |= found.is_some() && self.active.contains(&*token.text);
            let Some(definition) = found.filter(|definition| {
                !token.painted && (definition.parameters.is_none() || opens_arguments(&pending))
            }) else {
                output.push(token);
                continue;
            };
            let (arguments, end) = match &definition.parameters {
                Some(_) => self.arguments(&mut pending, definition, &token)?,
                None => (Vec::new(), token.span.end),
            };
            let mut body = self.substitute(definition, &arguments, &token, lookup, depth)?;
            let expansion = (depth == 0).then(|| self.record(&token, end));
            for (index, produced) in body.iter_mut().enumerate() {
                produced.span = token.span.clone();
                produced.expansion = expansion;
                if index == 0 {
                    produced.follows_space = token.follows_space;
                }
            }
            self.active.insert(definition.name.clone());
            pending.push(Pending::EndOf(definition.name.clone()));
            pending.extend(body.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    /// A macro that another one produced belongs to the same use, and may lengthen it.
    fn record(&mut self, name: &Token, end: usize) -> usize {
        let index = name.expansion.unwrap_or_else(|| {
            self.expansions.push(Expansion { span: name.span.clone(), tokens: 0..0 });
            self.expansions.len() - 1
        });
        let span = &mut self.expansions[index].span;
        span.end = span.end.max(end);
        index
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => return Some(token),
                Pending::EndOf(name) => self.active.remove(&name),
            };
        }
    }

    /// The arguments of the use that begins with `name`, and the offset at which it ends.
    fn arguments(
        &mut self,
        pending: &mut Vec<Pending>,
        definition: &Macro,
        name: &Token,
    ) -> Result<(Vec<Vec<Token>>, usize), SyntaxError> {
        let wanted = definition.parameters.as_ref().map_or(0, Vec::len);
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        self.next(pending);
        let end = loop {
            let Some(mut token) = self.next(pending) else {
                return Err(self.error(name, "has no closing parenthesis"));
            };
            let takes_rest = definition.variadic && arguments.len() + 1 == wanted;
            match &*token.text {
                ")" if depth == 0 => break token.span.end,
                "," if depth == 0 && !takes_rest => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                text => token.painted |= self.active.contains(text),
            }
            current.push(token);
        };
        if wanted > 0 || !current.is_empty() || !arguments.is_empty() {
            arguments.push(current);
        }
        if definition.variadic && arguments.len() + 1 == wanted {
            arguments.push(Vec::new());
        }
        if arguments.len() != wanted {
            return Err(self.error(name, &format!("takes {wanted} argument(s)")));
        }
        Ok((arguments, end))
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        name: &Token,
        lookup: Lookup,
        depth: usize,
    ) -> Result<Vec<Token>, SyntaxError> {
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        let position = |token: &Token| parameters.iter().position(|name| token.is(name));
        let mut output: Vec<Token> = Vec::new();
        let mut body = definition.body.iter().peekable();
        // An empty argument leaves nothing for a following `##` to paste to.
        let (mut pastes, mut left_is_empty) = (false, true);
        self.charge(&definition.body)?;
        while let Some(token) = body.next() {
            if token.is("##") {
                pastes = true;
                continue;
            }
            let quoted = body.peek().filter(|_| token.is("#")).and_then(|next| position(next));
            let mut piece = match (quoted, position(token)) {
                (Some(index), _) => {
                    body.next();
                    vec![stringify(&arguments[index], token)]
                }
                (None, Some(index)) if pastes || body.peek().is_some_and(|next| next.is("##")) => {
                    arguments[index].clone()
                }
                (None, Some(index)) => {
                    self.charge(&arguments[index])?;
                    crate::with_stack(|| self.scan(arguments[index].clone(), lookup, depth + 1))?
                }
                (None, None) => vec![token.clone()],
            };
            self.charge(&piece)?;
            if let Some(first) = piece.first_mut() {
                first.follows_space = token.follows_space;
            }
            let is_empty = piece.is_empty();
            let is_rest = definition.variadic && position(token) == Some(parameters.len() - 1);
            match output.last_mut().filter(|_| pastes && !left_is_empty) {
                // GCC's `, ## __VA_ARGS__` drops the comma when no argument follows.
                Some(left) if is_rest && left.is(",") => {
                    output.truncate(output.len() - usize::from(is_empty));
                }
                Some(left) if !is_empty => {
                    let text = format!("{}{}", left.text, piece.remove(0).text);
                    let (kind, length, _) = lexer::next_token(&text);
                    if length != text.len() {
                        return Err(self.error(name, "pastes tokens that do not make one"));
                    }
                    (left.kind, left.text, left.painted) = (kind, text.into(), false);
                    self.charge(std::slice::from_ref(left))?;
                }
                _ => {}
            }
            output.append(&mut piece);
            left_is_empty = is_empty && (left_is_empty || !pastes);
            pastes = false;
        }
        Ok(output)
    }

    fn charge(&mut self, tokens: &[Token]) -> Result<(), SyntaxError> {
        let over = |limit, unit| SyntaxError::Limit { what: "macro expansion", limit, unit };
        let bytes = tokens.iter().map(|token| token.text.len()).sum();
        self.tokens_left = (self.tokens_left.checked_sub(tokens.len()))
            .ok_or(over(limits::SOURCE_TOKENS, "tokens"))?;
        self.bytes_left =
            self.bytes_left.checked_sub(bytes).ok_or(over(limits::EXPANDED_BYTES, "bytes"))?;
        Ok(())
    }

    fn error(&self, name: &Token, cause: &str) -> SyntaxError {
        let cause = format!("the macro `{}` {cause}", crate::text::excerpt(&name.text));
        SyntaxError::at(self.source, name.span.start, cause)
    }
}

fn opens_arguments(pending: &[Pending]) -> bool {
    let next = pending.iter().rev().find(|item| matches!(item, Pending::Token(_)));
    matches!(next, Some(Pending::Token(token)) if token.is("("))
}

fn stringify(argument: &[Token], hash: &Token) -> Token {
    let escaped = lexer::spell(argument).replace('\\', "\\\\").replace('"', "\\\"");
    Token { kind: Kind::String, text: format!("\"{escaped}\"").into(), ..hash.clone() }
}
