//! The macros that the compiler reported, and the expansions that need no compiler.

use std::collections::HashMap;

use super::directives::tokens;

/// Macros that the compiler works out at each use, and does not report.
const COMPUTED: &str = "__LINE__ __FILE__ __FILE_NAME__ __BASE_FILE__ __INCLUDE_LEVEL__ __COUNTER__ \
    __DATE__ __TIME__ __TIMESTAMP__ __VA_ARGS__ __VA_OPT__ _Pragma";

/// Longer chains of macros, and any that refers to itself, are left to the compiler.
const MAX_USES: usize = 200;

#[derive(Clone, Debug)]
enum Meaning {
    Undefined,
    Text(String),
    Function,
}

/// For each name, the user's lines at which its meaning changes. A predefined macro's is 0.
#[derive(Debug, Default)]
pub(super) struct Macros(HashMap<String, Vec<(u32, Meaning)>>);

impl Macros {
    /// Takes in `text` if it is a `#define` or an `#undef`, and tells whether it is.
    pub(super) fn note(&mut self, text: &str, line: u32) -> bool {
        let (name, meaning) = if let Some(rest) = text.strip_prefix("#define ") {
            let (name, body) = rest.split_at(rest.find([' ', '(']).unwrap_or(rest.len()));
            let is_function = body.starts_with('(');
            (name, if is_function { Meaning::Function } else { Meaning::Text(body.trim().into()) })
        } else if let Some(name) = text.strip_prefix("#undef ") {
            (name.trim(), Meaning::Undefined)
        } else {
            return false;
        };
        self.0.entry(name.to_owned()).or_default().push((line, meaning));
        true
    }

    pub(super) fn predefined(&self) -> Self {
        let first = |(name, changes): (&String, &Vec<(u32, Meaning)>)| {
            Some((name.clone(), vec![changes.iter().rfind(|it| it.0 == 0)?.clone()]))
        };
        Self(self.0.iter().filter_map(first).collect())
    }

    fn meaning(&self, name: &str, after_line: u32) -> &Meaning {
        let latest = self.0.get(name).and_then(|it| it.iter().rfind(|it| it.0 <= after_line));
        latest.map_or(&Meaning::Undefined, |it| &it.1)
    }

    /// Whether the preprocessor would copy `token` as it is.
    pub(super) fn leaves_alone(&self, token: &str, after_line: u32) -> bool {
        match token.as_bytes() {
            [quote @ (b'"' | b'\''), inside @ .., last] => {
                let escapes = inside.iter().rev().take_while(|it| **it == b'\\').count();
                last == quote && escapes % 2 == 0
            }
            [b'"' | b'\'' | b'#' | b'\\'] | [b'/', _, ..] => false,
            [b'_', ..] if token.starts_with("__has_") => false,
            [b'_', ..] if COMPUTED.split(' ').any(|it| it == token) => false,
            _ => token.is_ascii() && matches!(self.meaning(token, after_line), Meaning::Undefined),
        }
    }

    /// `text` as it would be expanded after `line`, if it uses only macros without parameters.
    pub(super) fn substitute(&self, text: &str, line: u32) -> Option<String> {
        let mut result = String::new();
        self.write(text, line, &mut 0, &mut result).map(|()| result.trim().into())
    }

    fn write(&self, text: &str, line: u32, uses: &mut usize, result: &mut String) -> Option<()> {
        if ["%:", "R\"", "\n"].iter().any(|it| text.contains(it)) {
            return None;
        }
        for token in tokens(text) {
            match self.meaning(token, line) {
                Meaning::Text(body) if *uses < MAX_USES && body.len() < 1000 => {
                    *uses += 1;
                    // Blanks keep its ends from merging with their neighbours.
                    separate(result);
                    self.write(body, line, uses, result)?;
                    separate(result);
                }
                _ if token == " " => separate(result),
                _ => result.push_str(self.leaves_alone(token, line).then_some(token)?),
            }
        }
        Some(())
    }
}

fn separate(text: &mut String) {
    text.extend((!text.ends_with(' ')).then_some(' '));
}
