//! Tells the two languages that Ultimate's tools have printed apart.

use loopmint_syntax::Predicate;

use crate::Dialect;

const ULTIMATE: [&str; 5] = ["Automizer", "Taipan", "Kojak", "GemCutter", "Ultimate"];

/// A GraphML witness names no version. But the translator that writes C puts parentheses around
/// every operation, and the one before it leaves them off the outermost.
pub(super) fn detect<'a>(producer: &str, mut texts: impl Iterator<Item = &'a str>) -> Dialect {
    if ULTIMATE.iter().any(|name| producer.contains(name)) && texts.any(has_bare_operator) {
        Dialect::UltimateInteger
    } else {
        Dialect::C
    }
}

impl Dialect {
    /// The dialect of invariants from one unknown producer: C, unless one of them shows what only
    /// Ultimate prints. That is Boogie's syntax, or an unsigned value as a remainder.
    pub fn of_texts<'a>(mut texts: impl Iterator<Item = &'a str>) -> Self {
        let is_boogie = |text: &str| {
            ["==>", "::", ":=", "#", "~", "bv", "\\old", "\\forall", "\\exists"]
                .iter()
                .any(|it| text.contains(it))
                && Predicate::parse(text).is_err()
        };
        let wraps = |text: &str| {
            ["% 4294967296", "% 18446744073709551616"].iter().any(|it| text.contains(it))
        };
        if texts.any(|text| wraps(text) || is_boogie(text)) {
            Self::UltimateInteger
        } else {
            Self::C
        }
    }
}

fn has_bare_operator(text: &str) -> bool {
    let mut depth = 0i64;
    text.bytes().any(|byte| {
        depth += i64::from(b"([".contains(&byte)) - i64::from(b")]".contains(&byte));
        depth <= 0 && b"<>=&|".contains(&byte)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_are_c_unless_one_shows_otherwise() {
        let of = |text| Dialect::of_texts(["p < end", text].into_iter());
        assert_eq!(of("(~mask & 1) == i % 2"), Dialect::C);
        assert_eq!(of("b % 4294967296 <= 5"), Dialect::UltimateInteger);
        assert_eq!(of("a == 1 ==> b == 2"), Dialect::UltimateInteger);
    }

    #[test]
    fn only_ultimates_older_style_is_not_c() {
        let of = |producer, text| detect(producer, [text].into_iter());
        assert_eq!(of("Automizer", "b % 4294967296 <= 5"), Dialect::UltimateInteger);
        assert_eq!(of("Automizer", "(a == 1) && (b == 2)"), Dialect::UltimateInteger);
        assert_eq!(of("Automizer", "((b % 2) == 1)"), Dialect::C);
        assert_eq!(of("Automizer", "!((b % 2) == 1)"), Dialect::C);
        assert_eq!(of("CPAchecker", "b % 2 == 1"), Dialect::C);
    }
}
