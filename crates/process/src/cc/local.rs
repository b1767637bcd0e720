//! Writes a user's own headers and definitions into a program when it is read.
//!
//! The text then stands alone, in a row as before the compiler, which still opens no file.
//! Conditions are left to the compiler: a header is written into whichever branch names it.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use loopmint_syntax::limits;

use super::LineMap;
use super::directives::{Directive, Joined, directives, skip_space, tokens};
use crate::read_text;

/// Other files are never read, so that a program cannot bring a secret into a row or a prompt.
const HEADER_ENDINGS: [&str; 6] = ["h", "c", "i", "inc", "inl", "def"];
const MOST_INCLUSIONS: usize = 10_000;
/// gcc's own limit.
const DEEPEST: usize = 200;

/// The preprocessor's `-I` and `-D`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flags {
    /// Where headers are looked for, in order.
    pub include_folders: Vec<PathBuf>,
    /// Macros to define before the first line.
    pub definitions: Vec<Definition>,
}

/// `NAME`, `NAME=VALUE` or `NAME(PARAMETERS)=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    head: String,
    value: String,
}

impl std::str::FromStr for Definition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (head, value) = text.split_once('=').unwrap_or((text, "1"));
        let (name, parameters) = head.split_at(head.find('(').unwrap_or(head.len()));
        if !is_name(name) || !(parameters.is_empty() || parameters.ends_with(')')) {
            return Err("expected NAME, NAME=VALUE or NAME(PARAMETERS)=VALUE");
        }
        let opens_comment = tokens(text).any(|token| token.starts_with("/*"));
        if text.contains(char::is_control) || text.trim_end().ends_with('\\') || opens_comment {
            return Err("expected one line without a comment");
        }
        Ok(Self { head: head.to_owned(), value: value.to_owned() })
    }
}

/// A program that needs no file but the standard headers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standalone {
    /// Its text, which is the user's own if there was nothing to write in.
    pub text: String,
    /// The way between its lines and the user's.
    pub lines: LineMap,
}

impl Flags {
    /// Makes `source` stand alone. It is the text of `file`, or else has no headers beside it.
    ///
    /// An `#include` that names no file of the user's stays as it is.
    pub fn standalone(&self, source: &str, file: Option<&Path>) -> Result<Standalone, String> {
        let mut writer = Writer { include_folders: &self.include_folders, ..Writer::default() };
        for Definition { head, value } in &self.definitions {
            writer.text += &format!("#define {head} {value}\n");
            writer.defined.extend(tokens(head).next().map(str::to_owned));
        }
        writer.added.extend(Some((0, self.definitions.len() as u32)).filter(|it| it.1 > 0));
        writer.write(&Unit::new(source), file.and_then(Path::parent), true)?;
        Ok(Standalone { text: writer.text, lines: LineMap::new(writer.added) })
    }
}

#[derive(Default)]
struct Writer<'f> {
    include_folders: &'f [PathBuf],
    text: String,
    added: Vec<(u32, u32)>,
    /// The headers that are being written, outermost first.
    open: Vec<PathBuf>,
    /// The macros that may be defined by now, and those that surely are.
    defined: HashSet<String>,
    surely_defined: HashSet<String>,
    /// The guards that stand for `#pragma once`.
    once: HashMap<PathBuf, String>,
    inclusions: usize,
}

impl Writer<'_> {
    /// Writes a file of `folder`. It `is_sure` to be compiled unless a condition stands around it.
    fn write(
        &mut self,
        unit: &Unit<'_>,
        folder: Option<&Path>,
        is_sure: bool,
    ) -> Result<(), String> {
        // A guard that is not defined yet is no condition.
        let is_open = unit.guard().is_some_and(|guard| !self.defined.contains(guard));
        let (mut copied, mut line, mut depth) = (0, 1, -i64::from(is_open));
        for directive in &unit.directives {
            let (name, operand) = unit.words(directive);
            let is_sure = is_sure && depth <= 0;
            let subject = tokens(operand).next().unwrap_or_default().to_owned();
            let mut header = None;
            match name {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" => depth -= 1,
                "define" => {
                    self.surely_defined.extend(is_sure.then(|| subject.clone()));
                    self.defined.insert(subject);
                }
                "undef" => drop(self.surely_defined.remove(&subject)),
                "include" => header = self.find(operand, folder),
                _ => {}
            }
            let is_once = !self.open.is_empty() && unit.is_pragma_once(directive);
            if header.is_none() && !is_once {
                continue;
            }
            let span = unit.span(directive);
            self.text += &unit.source[copied..span.start];
            line += breaks(&unit.source[copied..span.start]);
            let start = self.text.len();
            if let Some(path) = header {
                self.include(&path, is_sure)?;
            }
            if self.open.is_empty() {
                self.added.push((line, breaks(&self.text[start..])));
            }
            let own = breaks(&unit.source[span.clone()]);
            self.text += &"\n".repeat(own as usize);
            (copied, line) = (span.end, line + own);
        }
        self.text += &unit.source[copied..];
        match self.text.len() > limits::SOURCE_BYTES {
            true => {
                Err(format!("with its headers it is larger than {} bytes", limits::SOURCE_BYTES))
            }
            false => Ok(()),
        }
    }

    /// The user's file that `operand` names. A quoted one is looked for in `folder` first.
    fn find(&self, operand: &str, folder: Option<&Path>) -> Option<PathBuf> {
        let (close, beside) = match operand.chars().next()? {
            '"' => ('"', folder),
            '<' => ('>', None),
            _ => return None,
        };
        let name = Path::new(operand[1..].split_once(close)?.0);
        let folders = beside.into_iter().chain(self.include_folders.iter().map(|it| &**it));
        let mut paths = folders.map(|folder| folder.join(name));
        paths.find(|path| name.is_relative() && is_header(name) && path.is_file())
    }

    fn include(&mut self, path: &Path, is_sure: bool) -> Result<(), String> {
        self.inclusions += 1;
        if self.inclusions > MOST_INCLUSIONS || self.open.len() >= DEEPEST {
            return Err(format!(
                "it includes more than {MOST_INCLUSIONS} files, or {DEEPEST} deep"
            ));
        }
        let real = path.canonicalize().ok().filter(|real| is_header(real));
        let Some(real) = real else { return self.refuse(path, "is a link to no header") };
        let source = match read_text(&real) {
            Ok(source) => source,
            Err(error) => return self.refuse(path, &format!("cannot be read: {}", error.cause)),
        };
        let unit = Unit::new(source.trim_end());
        let once = unit.directives.iter().any(|it| unit.is_pragma_once(it)).then(|| {
            let next = format!("__loopmint_once_{}", self.once.len());
            self.once.entry(real.clone()).or_insert(next).clone()
        });
        let guard = once.as_deref().or(unit.guard());
        let is_open = self.open.contains(&real);
        if guard.is_some_and(|guard| is_open || self.surely_defined.contains(guard)) {
            return Ok(());
        } else if is_open {
            return self.refuse(path, "includes itself");
        }
        // Where it is sure to be read, later inclusions are left out and need no guard.
        let is_first = once.as_ref().is_none_or(|once| self.defined.insert(once.clone()));
        let wrapper = once.clone().filter(|_| !is_sure || !is_first);
        self.surely_defined.extend(once.filter(|_| is_sure));
        self.text.extend(wrapper.iter().map(|it| format!("#ifndef {it}\n#define {it}\n")));
        self.open.push(real);
        self.write(&unit, path.parent(), is_sure && is_first)?;
        self.open.pop();
        if self.text.ends_with('\\') {
            self.text.push('\n');
        }
        self.text.extend(wrapper.map(|_| "\n#endif"));
        Ok(())
    }

    /// An `#error` does no harm in a skipped branch. Leaving the `#include` would
    /// let a standard header of the same name take its place.
    fn refuse(&mut self, path: &Path, cause: &str) -> Result<(), String> {
        let words = format!("{} {cause}", path.file_name().unwrap_or_default().display());
        self.text += &format!("#error {words:?}");
        Ok(())
    }
}

/// A file's text, and its directives.
struct Unit<'s> {
    source: &'s str,
    joined: Joined,
    directives: Vec<Directive>,
}

impl<'s> Unit<'s> {
    fn new(source: &'s str) -> Self {
        let joined = Joined::new(source);
        Self { source, directives: directives(&joined.text), joined }
    }

    /// The directive's name, and all that follows it.
    fn words(&self, directive: &Directive) -> (&str, &str) {
        let (text, end) = (&self.joined.text, directive.span.end);
        (&text[directive.name.clone()], &text[skip_space(text, directive.name.end).min(end)..end])
    }

    fn span(&self, directive: &Directive) -> Range<usize> {
        self.joined.original(directive.span.start)..self.joined.original(directive.span.end)
    }

    fn is_pragma_once(&self, directive: &Directive) -> bool {
        let (name, operand) = self.words(directive);
        (name, code(operand).next()) == ("pragma", Some("once"))
    }

    /// The `X` of an `#ifndef X` and `#define X` whose `#endif` closes the whole file.
    fn guard(&self) -> Option<&str> {
        let [first, second, inner @ .., last] = &self.directives[..] else { return None };
        let ((opening, test), (defining, definition)) = (self.words(first), self.words(second));
        let mut test = code(test).filter(|token| !["(", ")"].contains(token));
        let guard = match (opening, [test.next(), test.next(), test.next(), test.next()]) {
            ("ifndef", [Some(guard), ..]) => guard,
            ("if", [Some("!"), Some("defined"), Some(guard), None]) => guard,
            _ => return None,
        };
        let mut depth = 0_u32;
        for directive in inner {
            match self.words(directive).0 {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" => depth = depth.checked_sub(1)?,
                name if name.starts_with("el") && depth == 0 => return None,
                _ => {}
            }
        }
        let text = &self.joined.text;
        let outside = code(&text[..first.span.start]).chain(code(&text[last.span.end..]));
        let is_whole = self.words(last).0 == "endif" && outside.count() == 0;
        (is_whole && (defining, code(definition).next()) == ("define", Some(guard)))
            .then_some(guard)
    }
}

/// The tokens of `text`, without space and comments.
fn code(text: &str) -> impl Iterator<Item = &str> {
    tokens(text)
        .filter(|it| !it.trim().is_empty() && !it.starts_with("/*") && !it.starts_with("//"))
}

fn is_name(text: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_';
    text.chars().all(is_letter) && text.starts_with(|c: char| !c.is_ascii_digit())
}

fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|it| HEADER_ENDINGS.iter().any(|end| it.eq_ignore_ascii_case(end)))
}

fn breaks(text: &str) -> u32 {
    text.matches('\n').count() as u32
}
