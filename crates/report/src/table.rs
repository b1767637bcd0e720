//! A table that shows in a terminal and on a page.

use std::fmt;

use loopmint_syntax::printable;
use serde::Serialize;

/// Rows of text. The first `labels` columns say what a row is, and the rest hold its figures.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Table {
    labels: usize,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(labels: usize, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { labels, header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<Vec<String>> = std::iter::once(&self.header)
            .chain(&self.rows)
            .map(|row| row.iter().map(|cell| printable(cell)).collect())
            .collect();
        let width = |cell: &String| cell.chars().count();
        let widths: Vec<usize> = (0..self.header.len())
            .map(|column| lines.iter().filter_map(|row| row.get(column)).map(width).max())
            .map(Option::unwrap_or_default)
            .collect();
        for row in &lines {
            let mut cells = Vec::new();
            for (column, (cell, widest)) in row.iter().zip(&widths).enumerate() {
                let gap = " ".repeat(widest - width(cell));
                cells.push(if column < self.labels { cell.clone() + &gap } else { gap + cell });
            }
            writeln!(f, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_align_left_and_figures_right() {
        let mut table = Table::new(1, ["Run", "Solved"]);
        table.push(["réglé", "7"]);
        table.push(["a\nb", "1,000"]);
        assert_eq!(table.to_string(), "Run    Solved\nréglé       7\na\\nb    1,000\n");
    }
}
