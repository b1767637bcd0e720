//! The habits of a program's imagined author: helpers, types, names and layout.

use std::collections::BTreeSet;

use super::draft::{Draft, Names};
use super::profile::Habit;

/// How a program asserts, assumes and reads.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Helpers {
    /// `reach_error`, which is only declared.
    Declared,
    /// `reach_error` fails by `assert(0)`.
    ByAssert,
    /// `reach_error` fails by `__assert_fail`, as in preprocessed tasks.
    ByAssertFail,
    /// `__VERIFIER_error` and `__VERIFIER_assume`, as in older tasks.
    Older,
    /// `assert`, `assume` and `unknown`.
    Plain,
}

pub(super) struct Style {
    pub helpers: Helpers,
    /// The type of the variables.
    pub number: &'static str,
    pub indent: &'static str,
    pub has_short_names: bool,
    /// `x = x + 1` for `x++`.
    pub spells_out: bool,
    pub declares_first: bool,
    pub has_braces_on_own_lines: bool,
    /// A bad input makes `main` return, where others assume that there is none.
    pub returns_early: bool,
    /// All inputs are read before any is bounded.
    pub reads_first: bool,
    /// `for (;;)` for `while (1)`.
    pub has_empty_for: bool,
    /// `if (a) assert(b)` for `assert(!a || b)`.
    pub guards_assertions: bool,
    /// The ending of the name of the input that tosses a coin.
    pub coin: &'static str,
    pub bounds_form: i64,
}

impl Style {
    pub fn new(d: &mut Draft<'_>, is_wide: bool) -> Self {
        use Helpers::*;
        Self {
            helpers: match d.inherits(Habit::PlainHelpers, 60) {
                true => Plain,
                false => {
                    d.one_of([Declared, ByAssert, ByAssert, ByAssertFail, ByAssertFail, Older])
                }
            },
            number: match (d.is_unsigned, is_wide) {
                (true, _) => d.one_of(["unsigned int", "unsigned int", "unsigned"]),
                (false, true) => "long long",
                (false, false) => "int",
            },
            indent: d.one_of(["  ", "    "]),
            has_short_names: d.inherits(Habit::ShortNames, 60) || d.chance(25),
            spells_out: d.chance(25),
            declares_first: d.chance(30),
            has_braces_on_own_lines: d.chance(8),
            returns_early: d.chance(20),
            reads_first: d.chance(40),
            has_empty_for: d.chance(10),
            guards_assertions: d.chance(50),
            coin: d.one_of(["bool", "int"]),
            bounds_form: d.between(0..=2),
        }
    }

    pub fn assert(&self) -> &'static str {
        if self.helpers == Helpers::Plain { "assert" } else { "__VERIFIER_assert" }
    }

    pub fn assume(&self) -> &'static str {
        match self.helpers {
            Helpers::Plain => "assume",
            Helpers::Older => "__VERIFIER_assume",
            _ => "assume_abort_if_not",
        }
    }

    /// The function that gives any value of the type that `ending` says.
    pub fn input(&self, ending: &str) -> String {
        match (self.helpers, ending) {
            (Helpers::Plain, "uint") => "unknown_uint".into(),
            (Helpers::Plain, _) => "unknown".into(),
            _ => format!("__VERIFIER_nondet_{ending}"),
        }
    }

    /// All that stands before the program's own text, which calls these `inputs`.
    pub fn prelude(&self, inputs: &BTreeSet<String>, assumes: bool) -> String {
        let typed = |input: &String| {
            let returned = loopmint_syntax::names::undeclared_input_type(input).unwrap_or("int");
            format!("extern {returned} {input}(void);\n")
        };
        let (inputs, t): (String, _) = (inputs.iter().map(typed).collect(), self.indent);
        let top = match self.helpers {
            Helpers::Plain => {
                let assume = if assumes { "extern void assume(int cond);\n" } else { "" };
                return format!("#include <assert.h>\n\n{inputs}{assume}");
            }
            Helpers::Older => {
                let assume = if assumes { "extern void __VERIFIER_assume(int);\n" } else { "" };
                return format!(
                    "extern void __VERIFIER_error(void);\n{assume}{inputs}\
                     void __VERIFIER_assert(int cond) {{\n{t}if (!(cond)) {{\n\
                     {t}ERROR:\n{t}{t}__VERIFIER_error();\n{t}}}\n}}\n"
                );
            }
            Helpers::Declared => "extern void abort(void);\nextern void reach_error(void);\n",
            Helpers::ByAssert => {
                "#include <assert.h>\nextern void abort(void);\nvoid reach_error() { assert(0); }\n"
            }
            Helpers::ByAssertFail => {
                "extern void abort(void);\n\
                 extern void __assert_fail(const char *, const char *, unsigned int, const char *);\n\
                 void reach_error() { __assert_fail(\"0\", \"task.c\", 3, \"reach_error\"); }\n"
            }
        };
        let (assume, assert) = match self.helpers {
            Helpers::Declared => (
                "void assume_abort_if_not(int cond) { if (!cond) { abort(); } }\n".into(),
                "void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }\n"
                    .into(),
            ),
            _ => (
                format!(
                    "void assume_abort_if_not(int cond) {{\n{t}if (!cond) {{\n{t}{t}abort();\n{t}}}\n}}\n"
                ),
                format!(
                    "void __VERIFIER_assert(int cond) {{\n{t}if (!(cond)) {{\n\
                     {t}ERROR: {{ reach_error(); abort(); }}\n{t}}}\n}}\n"
                ),
            ),
        };
        format!("{top}{inputs}{}{assert}", if assumes { assume } else { String::new() })
    }

    /// The best of `names` that is not `taken`. `skip` passes over the very best, for variety.
    pub fn name(&self, names: Names, skip: usize, taken: &BTreeSet<String>) -> String {
        const SPARE: &str = "u v w g h e z y x";
        let (short, long) = names.split_once('|').unwrap_or((names, names));
        let own: Vec<_> = if self.has_short_names { short } else { long }.split(' ').collect();
        let rotated = own.iter().cycle().skip(skip).take(own.len()).map(|it| it.to_string());
        let spare = SPARE.split(' ').filter(|_| self.has_short_names).map(String::from);
        let numbered = (2..).map(|number| format!("{}{number}", own[0]));
        rotated.chain(spare).chain(numbered).find(|it| !taken.contains(it)).unwrap_or_default()
    }
}
