//! What a seed asks of the programs that are made from it: topics, shapes, types and constants.
//!
//! Only tokens are read, after macros are expanded. So any C will do, in any of the field's
//! spellings, and nothing of a seed's text gets into a program.

use loopmint_syntax::names::{self, Role};
use loopmint_syntax::{Expr, IntegerType, Loop, LoopKind, Source};

/// A kind of reasoning that a loop takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Linear,
    Polynomial,
    Choice,
    Phase,
    Remainder,
    Division,
    Gcd,
    Growth,
    Search,
    Bits,
    Nesting,
    Array,
}

/// How a loop is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    While,
    For,
    Do,
    /// `while (1)`, with a `break`.
    Endless,
    /// `while (i++ < n)`.
    Stepping,
    /// `while (fuel++ < 50)`, with a `break` on the real test.
    Watchdog,
}

/// Something that a program has or lacks as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Habit {
    Unsigned,
    Wide,
    Narrow,
    Break,
    Continue,
    SuccessiveLoops,
    Functions,
    Pointers,
    Records,
    Macros,
    ShortNames,
    /// `assert`, `assume` and `unknown`, in place of SV-COMP's helpers.
    PlainHelpers,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Profile {
    pub topics: Vec<Topic>,
    /// One for each loop.
    pub shapes: Vec<Shape>,
    pub habits: Vec<Habit>,
    /// Those from 2 up.
    pub constants: Vec<i64>,
}

impl Profile {
    /// The profile of `text`, if it is C and has a loop.
    pub fn of(text: &str) -> Option<Self> {
        let source = Source::parse(text).ok().filter(|source| !source.loops().is_empty())?;
        let canonical = source.canonical();
        let tokens: Vec<_> = canonical.split(' ').collect();
        let bodies = loop_tokens(&tokens);
        let mut topics: Vec<_> = bodies.iter().flat_map(|it| topics_of(it)).collect();
        topics.extend(source.loops().iter().any(|it| it.depth > 0).then_some(Topic::Nesting));
        topics.sort_by_key(|it| *it as u8);
        topics.dedup();
        if topics.is_empty() {
            topics.push(Topic::Linear);
        }
        let has_break = bodies.iter().any(|it| it.contains(&"break"));
        // The number after a file's name is a line, for `__assert_fail`.
        let own = tokens.windows(3).filter(|it| !it[0].ends_with('"'));
        let values = own.filter_map(|it| Expr::Constant(it[2].to_owned()).integer_value());
        let mut constants: Vec<_> = values.filter_map(|it| it.try_into().ok()).collect();
        constants.retain(|it| *it >= 2);
        Some(Self {
            topics,
            shapes: source.loops().iter().map(|it| shape_of(it, has_break)).collect(),
            habits: habits_of(&source, &tokens, has_break),
            constants,
        })
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with('@')
}

fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit())
}

fn ends_operand(token: &str) -> bool {
    is_name(token) || is_number(token) || matches!(token, ")" | "]")
}

/// The tokens of each outermost loop, from its keyword to the end of its body.
fn loop_tokens<'a>(mut tokens: &'a [&'a str]) -> Vec<&'a [&'a str]> {
    let mut found = Vec::new();
    while let Some(start) = tokens.iter().position(|it| matches!(*it, "while" | "for" | "do")) {
        let mut depth = 0;
        let end = tokens[start..].iter().position(|token| {
            depth +=
                i32::from(matches!(*token, "(" | "{")) - i32::from(matches!(*token, ")" | "}"));
            depth <= 0 && matches!(*token, ";" | "}")
        });
        let (inside, rest) =
            tokens[start..].split_at(end.map_or(tokens.len() - start, |it| it + 1));
        found.push(inside);
        tokens = rest;
    }
    found
}

fn topics_of(tokens: &[&str]) -> Vec<Topic> {
    let has = |wanted: &[&str]| tokens.iter().any(|it| wanted.contains(it));
    let triples = || tokens.windows(3).map(|it| (it[0], it[1], it[2]));
    // `a += b` and `a = a + b`, as `(a, "+", b)`.
    let compound = triples().filter_map(|(a, op, b)| Some((a, op.strip_suffix('=')?, b)));
    let spelled = tokens.windows(5).filter(|it| it[1] == "=" && it[0] == it[2]);
    let mut updates: Vec<_> = compound.chain(spelled.map(|it| (it[0], it[3], it[4]))).collect();
    updates.retain(|(a, op, _)| is_name(a) && !matches!(*op, "=" | "!" | "<" | ">"));
    let changes = |name: &str| {
        updates.iter().any(|it| it.0 == name)
            || triples().any(|(a, op, _)| a == name && matches!(op, "++" | "--"))
    };
    let is_updated = |op: &str, by: &dyn Fn(&str, &str) -> bool| {
        updates.iter().any(|(a, own, b)| *own == op && by(a, b))
    };
    let is_input = |it: &str| names::role(it) == Some(Role::Input);
    let tested = |at: usize| tokens[at..].iter().take_while(|it| !matches!(**it, "{" | ";"));
    let tests = || (0..tokens.len()).filter(|at| matches!(tokens[*at], "if" | "switch"));
    // A test that only leaves the loop is its guard.
    let branches = || {
        tests().filter(|at| {
            !tokens[*at..].iter().take_while(|it| **it != ";").any(|it| *it == "break")
        })
    };
    // A variable that is stepped and also set back counts in a circle.
    let wraps = updates.iter().any(|(a, op, b)| {
        op.is_empty() && *b == "0" && {
            tokens.windows(3).any(|it| it[0] == *a && it[1] == "==" && is_number(it[2]))
        }
    });
    let is_bitwise = has(&["^", "|", "~", "<<", ">>", "^=", "|=", "&=", "<<=", ">>="])
        || triples().any(|(a, op, _)| op == "&" && ends_operand(a));
    let is_halved = tokens.windows(5).any(|it| is_name(it[1]) && it[2..] == [")", "/", "2"]);
    let found = [
        (
            Topic::Polynomial,
            triples().any(|(a, op, b)| op == "*" && is_name(a) && is_name(b))
                || is_updated("+", &|_, b| is_name(b))
                || is_updated("-", &|_, b| is_name(b) && changes(b)),
        ),
        (Topic::Choice, tokens.iter().any(|it| is_input(it))),
        (Topic::Phase, branches().any(|at| !tested(at).any(|it| is_input(it) || *it == "%"))),
        (Topic::Remainder, has(&["%", "%="]) || wraps),
        (Topic::Division, has(&["/", "/="])),
        (
            Topic::Gcd,
            is_updated("-", &|a, b| is_updated("-", &|c, d| (c, d) == (b, a)))
                || triples().any(|(a, op, b)| {
                    op == "%" && is_name(a) && is_name(b) && {
                        is_updated("", &|set, from| (set, from) == (a, b))
                    }
                }),
        ),
        (Topic::Growth, is_updated("*", &|_, _| true)),
        (Topic::Search, is_halved || (has(&["break"]) && has(&["["]))),
        (Topic::Bits, is_bitwise),
        (Topic::Array, has(&["["])),
    ];
    found.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}

fn shape_of(it: &Loop, has_break: bool) -> Shape {
    match (it.kind, it.guard.as_deref()) {
        (_, None | Some("1" | "true")) => Shape::Endless,
        _ if !it.guard_changes.is_empty() && has_break => Shape::Watchdog,
        _ if !it.guard_changes.is_empty() => Shape::Stepping,
        (LoopKind::While, _) => Shape::While,
        (LoopKind::For, _) => Shape::For,
        (LoopKind::Do, _) => Shape::Do,
    }
}

fn habits_of(source: &Source, tokens: &[&str], has_break: bool) -> Vec<Habit> {
    let loops = source.loops();
    let in_scope = loops.iter().flat_map(|it| source.names_in_scope(it.point));
    let used: Vec<_> = in_scope.filter(|it| it.integer.is_some()).collect();
    let has_type = |wanted: &dyn Fn(IntegerType, u32) -> bool| {
        let mut types = used.iter().filter_map(|it| it.integer);
        types.any(|it| wanted(it, it.bits(Default::default())))
    };
    let is_type = |it: &str| IntegerType::parse(it).is_some();
    let declares_pointer = tokens.windows(4).any(|it| {
        it[2] == "*"
            && is_name(it[3])
            && (it[0] == "struct" || (is_type(it[1]) && it[1] != "char" && it[1] != "const"))
    });
    let is_standard = |it: &&str| it.starts_with("__VERIFIER_");
    let is_plain_input = |it: &&str| names::role(it) == Some(Role::Input) && !is_standard(it);
    let outermost = loops.iter().filter(|it| it.depth == 0).count();
    let short = used.iter().filter(|it| it.name.len() <= 2).count();
    let found = [
        (Habit::Unsigned, has_type(&|it, bits| !it.signed && bits >= 32)),
        (Habit::Wide, has_type(&|_, bits| bits > 32)),
        (Habit::Narrow, has_type(&|_, bits| matches!(bits, 8 | 16))),
        (Habit::Break, has_break),
        (Habit::Continue, tokens.contains(&"continue")),
        (Habit::SuccessiveLoops, outermost > 1),
        (Habit::Functions, loops.iter().any(|it| it.function != "main")),
        (Habit::Pointers, declares_pointer || tokens.contains(&"->")),
        (Habit::Records, tokens.contains(&"struct")),
        (Habit::Macros, source.text().contains("#define")),
        (Habit::ShortNames, 2 * short > used.len()),
        (Habit::PlainHelpers, !tokens.iter().any(is_standard) || tokens.iter().any(is_plain_input)),
    ];
    found.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}
