//! The names that mean something to verification.
//!
//! The splitter, the lowering, the standard headers and the handover to outside verifiers all look
//! here, so a new spelling is one line. An entry says what a name means where the program gives it
//! no body.
//!
//! ```
//! use loopmint_syntax::names::{self, Role};
//!
//! assert_eq!(names::role("__VERIFIER_assert"), Some(Role::Assertion));
//! assert_eq!(names::input_type("__VERIFIER_nondet_uint"), Some("unsigned int"));
//! ```

/// The function that the property names. Its body does not matter.
pub const REACH_ERROR: &str = "reach_error";
/// What `<assert.h>` expands `assert` to, and what asserts a predicate for an outside verifier.
pub const OWN_ASSERT: &str = "__loopmint_assert";
/// What assumes a predicate for an outside verifier.
pub const OWN_ASSUME: &str = "__loopmint_assume";

/// What a call does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It is the error.
    Error,
    /// It fails if its first argument is zero, and else does nothing.
    Assertion,
    /// It ends the run without an error if its argument is zero.
    Assumption,
    /// It returns any value of its type.
    Input,
    /// It ends the run without an error.
    Stop,
    /// It prints.
    Output,
}

/// One entry of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Helper {
    /// A final `*` stands for any ending.
    spelling: &'static str,
    role: Role,
    parameters: &'static str,
}

const fn entry(spelling: &'static str, role: Role, parameters: &'static str) -> Helper {
    Helper { spelling, role, parameters }
}

const TABLE: &[Helper] = &[
    entry(REACH_ERROR, Role::Error, "void"),
    entry("__VERIFIER_error", Role::Error, "void"),
    // What the C library's `assert` calls, as preprocessed files show.
    entry(
        "__assert_fail",
        Role::Error,
        "const char *a, const char *b, unsigned int c, const char *d",
    ),
    entry("__VERIFIER_assert", Role::Assertion, "int cond"),
    // As the macro does, an undeclared `assert` takes any scalar.
    entry("assert", Role::Assertion, "_Bool cond"),
    entry(OWN_ASSERT, Role::Assertion, "int cond"),
    entry("sassert", Role::Assertion, "_Bool cond"),
    entry("__CPROVER_assert", Role::Assertion, "_Bool cond, const char *description"),
    entry("assume", Role::Assumption, "_Bool cond"),
    entry("__CPROVER_assume", Role::Assumption, "_Bool cond"),
    entry("__VERIFIER_assume", Role::Assumption, "int cond"),
    entry("assume_abort_if_not", Role::Assumption, "int cond"),
    entry(OWN_ASSUME, Role::Assumption, "int cond"),
    entry("__VERIFIER_nondet_*", Role::Input, "void"),
    entry("unknown*", Role::Input, "void"),
    entry("nondet*", Role::Input, "void"),
    entry("nd", Role::Input, "void"),
    entry("abort", Role::Stop, "void"),
    entry("exit", Role::Stop, "int status"),
    entry("_exit", Role::Stop, "int status"),
    entry("_Exit", Role::Stop, "int status"),
    entry("__builtin_trap", Role::Stop, "void"),
    entry("printf", Role::Output, "const char *format, ..."),
    entry("fprintf", Role::Output, "void *file, const char *format, ..."),
    entry("puts", Role::Output, "const char *text"),
    entry("fputs", Role::Output, "const char *text, void *file"),
    entry("putchar", Role::Output, "int c"),
    entry("perror", Role::Output, "const char *text"),
    entry("fflush", Role::Output, "void *file"),
];

/// Each type of an input, and the endings of a name that say it.
const INPUT_TYPES: &[(&str, &[&str])] = &[
    ("_Bool", &["bool", "_Bool"]),
    ("char", &["char"]),
    ("signed char", &["schar", "int8", "int8_t"]),
    ("unsigned char", &["uchar", "unsigned_char", "u8", "uint8", "uint8_t"]),
    ("short", &["short", "int16", "int16_t"]),
    ("unsigned short", &["ushort", "unsigned_short", "u16", "uint16", "uint16_t"]),
    ("int", &["int"]),
    ("unsigned int", &["uint", "unsigned", "unsigned_int", "u32", "uint32", "uint32_t"]),
    ("long", &["long"]),
    ("unsigned long", &["ulong", "unsigned_long", "size_t"]),
    ("long long", &["longlong", "long_long", "int64", "int64_t"]),
    ("unsigned long long", &["ulonglong", "unsigned_long_long", "u64", "uint64", "uint64_t"]),
    ("__int128", &["int128"]),
    ("unsigned __int128", &["uint128"]),
    ("float", &["float"]),
    ("double", &["double"]),
    ("void *", &["pointer"]),
    ("char *", &["pchar"]),
];

impl Helper {
    /// What a call of it does.
    pub fn role(self) -> Role {
        self.role
    }

    /// Its parameters as C. A condition comes first, and is called `cond`.
    pub fn parameters(self) -> &'static str {
        self.parameters
    }

    /// The number of its named parameters.
    pub fn arity(self) -> usize {
        self.parameters.split(", ").filter(|it| !matches!(*it, "void" | "...")).count()
    }

    /// Whether, undeclared, it tests its condition as it is and does not narrow it to an `int`.
    pub fn takes_any_scalar(self) -> bool {
        self.parameters.starts_with("_Bool ")
    }

    /// What `name` has beyond this entry's spelling, if it is spelled so.
    fn ending(self, name: &str) -> Option<&str> {
        match self.spelling.strip_suffix('*') {
            Some(prefix) => name.strip_prefix(prefix),
            None => (name == self.spelling).then_some(""),
        }
    }
}

/// The entry for `name`.
pub fn find(name: &str) -> Option<Helper> {
    TABLE.iter().copied().find(|helper| helper.ending(name).is_some())
}

/// What a call of `name` does.
pub fn role(name: &str) -> Option<Role> {
    find(name).map(Helper::role)
}

/// The type, as C, that the name of an input says.
pub fn input_type(name: &str) -> Option<&'static str> {
    let ending = find(name).filter(|it| it.role == Role::Input)?.ending(name)?;
    let is_said = |it: &&str| ending == *it || ending.strip_prefix('_') == Some(it);
    INPUT_TYPES.iter().find(|(_, endings)| endings.iter().any(is_said)).map(|(ty, _)| *ty)
}

/// The type of an input that the program does not declare: what its name says, or else `int`. One
/// of SV-COMP's always says its type, so if that is not known, neither is this.
pub fn undeclared_input_type(name: &str) -> Option<&'static str> {
    let is_plain = role(name) == Some(Role::Input) && !name.starts_with("__VERIFIER_");
    input_type(name).or(is_plain.then_some("int"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_entry_hides_another() {
        for helper in TABLE {
            assert_eq!(find(helper.spelling).as_ref(), Some(helper));
        }
    }
}
