//! Values as people read them.

use serde::Serialize;
use serde_json::Value;

/// A count with its thousands marked. A mean of counts keeps one decimal.
pub(crate) fn count(value: f64) -> String {
    // The sum of no numbers is -0.0, which adding zero turns into 0.0.
    let text = format!("{:.1}", value + 0.0);
    let mut text = text.strip_suffix(".0").unwrap_or(&text).to_owned();
    let first_digit = usize::from(text.starts_with('-'));
    let mut at = text.find('.').unwrap_or(text.len());
    while at > first_digit + 3 {
        at -= 3;
        text.insert(at, ',');
    }
    text
}

/// A measured quantity, to about three digits.
pub(crate) fn amount(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size if size < 0.01 => format!("{value:.4}"),
        size if size < 1.0 => format!("{value:.3}"),
        size if size < 10.0 => format!("{value:.2}"),
        _ => count(value),
    }
}

pub(crate) fn seconds(value: f64) -> String {
    format!("{} s", amount(value))
}

pub(crate) fn percent(part: f64, whole: f64) -> String {
    if whole > 0.0 { format!("{:.0}%", 100.0 * part / whole) } else { "–".to_owned() }
}

/// A value as the run's files spell it, such as the name of a verdict or a grade.
pub(crate) fn word(value: &impl Serialize) -> String {
    match serde_json::to_value(value) {
        Ok(Value::String(text)) => text,
        Ok(Value::Null) | Err(_) => String::new(),
        Ok(other) => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_grouped() {
        assert_eq!([-0.0, 999.0, 999.96, -123456.0].map(count), ["0", "999", "1,000", "-123,456"]);
        assert_eq!(count(1234567.25), "1,234,567.2");
        assert_eq!([0.0004, 0.1234, 7.7, 15.71].map(amount), ["0.0004", "0.123", "7.70", "15.7"]);
        assert_eq!([percent(1.0, 3.0), percent(0.0, 0.0)], ["33%", "–"]);
    }
}
