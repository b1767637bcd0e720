//! The data behind a page's searchable list.
//!
//! Programs share most of their lines, and rows most of their words. So every distinct text is
//! stored once and rows hold indices, which keeps a large page small and its search quick.
//! `assets/listing.js` is the reader of this form.

use std::collections::HashMap;
use std::hash::Hash;

use serde::Serialize;

use crate::figure;

/// Past this many rows a page would take too long to open.
const MAX_ROWS: usize = 50_000;
/// Texts are cut after this many characters; some raw labels have hundreds of thousands.
const MAX_CHARS: usize = 4_000;

/// How a column's cells are shown.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cell {
    Text,
    Code,
    Number,
    /// One of a few words, by which the list can be filtered.
    Choice,
}

/// A heading and the named texts below it, beside a row's program.
pub(crate) struct Panel {
    pub title: String,
    /// Those without a text are left out.
    pub fields: Vec<(&'static str, Option<String>)>,
}

/// One row of the list.
pub(crate) struct Entry<'a> {
    pub cells: Vec<String>,
    pub program: &'a str,
    /// Lines of the program, each with the statement to show after it.
    pub insertions: Vec<(u32, String)>,
    pub panels: Vec<Panel>,
}

/// Cells, program, insertions, and each panel as its title followed by names and texts in turn.
#[derive(Serialize)]
struct Row(Vec<u32>, u32, Vec<(u32, u32)>, Vec<Vec<u32>>);

pub(crate) struct Listing {
    pub title: &'static str,
    columns: Vec<(&'static str, Cell)>,
    texts: Pool<String>,
    programs: Pool<Vec<u32>>,
    rows: Vec<Row>,
    left_out: usize,
}

impl Listing {
    pub fn new(title: &'static str, columns: Vec<(&'static str, Cell)>) -> Self {
        let (texts, programs) = (Pool(HashMap::new()), Pool(HashMap::new()));
        Self { title, columns, texts, programs, rows: Vec::new(), left_out: 0 }
    }

    pub fn push(&mut self, entry: Entry) {
        if self.rows.len() == MAX_ROWS {
            self.left_out += 1;
            return;
        }
        let mut text = |text: &str| self.texts.index(shortened(text, MAX_CHARS));
        let cells = entry.cells.iter().map(|cell| text(cell)).collect();
        let program = self.programs.index(entry.program.lines().map(&mut text).collect());
        let insertions = entry.insertions.iter().map(|(line, it)| (*line, text(it))).collect();
        let panels = entry.panels.iter().map(|panel| {
            let fields = panel.fields.iter().filter_map(|(name, v)| Some([*name, v.as_deref()?]));
            std::iter::once(&*panel.title).chain(fields.flatten()).map(&mut text).collect()
        });
        self.rows.push(Row(cells, program, insertions, panels.collect()));
    }

    /// What a reader must know if the list is not whole.
    pub fn note(&self) -> Option<String> {
        let (shown, more) = (figure::count(MAX_ROWS as f64), figure::count(self.left_out as f64));
        (self.left_out > 0)
            .then(|| format!("The first {shown} are listed. The figures count {more} more too."))
    }

    /// JSON that can stand inside a `<script>` element: it has no `<`, so nothing can end that.
    pub fn to_json(&self) -> serde_json::Result<String> {
        let parts = (&self.columns, self.texts.in_order(), self.programs.in_order(), &self.rows);
        Ok(serde_json::to_string(&parts)?.replace('<', "\\u003c"))
    }
}

/// `text`, or its start and the number of characters left out.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => {
            let rest = figure::count(text[end..].chars().count() as f64);
            format!("{}… ({rest} more characters)", &text[..end])
        }
        None => text.to_owned(),
    }
}

/// Numbers distinct values in the order of their first appearance.
struct Pool<T>(HashMap<T, u32>);

impl<T: Eq + Hash> Pool<T> {
    fn index(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    fn in_order(&self) -> Vec<&T> {
        let mut values: Vec<_> = self.0.iter().collect();
        values.sort_unstable_by_key(|(_, index)| **index);
        values.into_iter().map(|(value, _)| value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry<'a>(cell: &str, program: &'a str) -> Entry<'a> {
        Entry { cells: vec![cell.to_owned()], program, insertions: Vec::new(), panels: Vec::new() }
    }

    #[test]
    fn shared_texts_are_stored_once_and_cannot_end_the_script() {
        let mut listing = Listing::new("Rows", vec![("Name", Cell::Text)]);
        listing.push(entry("a", "</script>\na"));
        listing.push(entry("b", "</script>\na"));
        assert_eq!(
            listing.to_json().unwrap(),
            r#"[[["Name","text"]],["a","\u003c/script>","b"],[[1,0]],[[[0],0,[],[]],[[2],0,[],[]]]]"#
        );
    }

    #[test]
    fn what_is_left_out_is_said() {
        let mut listing = Listing::new("Rows", vec![("Name", Cell::Text)]);
        (0..MAX_ROWS).for_each(|_| listing.push(entry("a", "")));
        assert_eq!(listing.note(), None);
        listing.push(entry("a", ""));
        assert!(listing.note().unwrap().contains("count 1 more"));
        assert_eq!(shortened("ééééé", 2), "éé… (3 more characters)");
    }
}
