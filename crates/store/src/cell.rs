//! Text that stays text in a spreadsheet.

/// `text` as a CSV cell that no spreadsheet takes for a formula, and that is safe to print.
///
/// A leading `=`, `+`, `-` or `@` gets an apostrophe before it, and control characters are
/// escaped. Quoting is left to the CSV writer.
pub fn csv_cell(text: &str) -> String {
    let mut cell = String::with_capacity(text.len());
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        cell.push('\'');
    }
    for character in text.chars() {
        if character.is_control() {
            cell.extend(character.escape_default());
        } else {
            cell.push(character);
        }
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_and_escapes_are_disarmed() {
        assert_eq!(csv_cell("=1+1"), "'=1+1");
        assert_eq!(csv_cell("\t@SUM(A1)"), "'\\t@SUM(A1)");
        assert_eq!(csv_cell("-x <= y"), "'-x <= y");
        assert_eq!(csv_cell("a\u{1b}[2J\nb"), "a\\u{1b}[2J\\nb");
        assert_eq!(csv_cell("x == é"), "x == é");
    }
}
