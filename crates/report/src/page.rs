//! One self-contained HTML page: what can stand on it, and how it is written.

use std::path::{Path, PathBuf};

use loopmint_store::REPORT;
use minijinja::{Environment, Value, context};
use serde::Serialize;

use crate::listing::Listing;
use crate::plot::{Colour, Plot};
use crate::table::Table;
use crate::{ReportError, figure};

#[derive(Serialize)]
pub(crate) struct Page {
    /// What sort of report it is.
    pub kind: &'static str,
    pub title: String,
    pub summary: String,
    /// Results that are wrong. They stand first, in red.
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    /// Sentences that stand above all figures.
    pub headlines: Vec<String>,
    /// The headline figures, each a value and what it counts.
    pub tiles: Vec<(String, String)>,
    pub cards: Vec<Card>,
    #[serde(skip)]
    pub listing: Listing,
    /// What is only looked up, and so stands below the list.
    pub appendix: Vec<Card>,
}

#[derive(Serialize)]
pub(crate) struct Card {
    title: &'static str,
    note: String,
    /// How many sixths of the page's width it takes.
    width: u8,
    #[serde(flatten)]
    body: Body,
}

impl Card {
    pub fn new(title: &'static str, width: u8, body: Body) -> Self {
        Self { title, note: String::new(), width, body }
    }

    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Body {
    Table(Table),
    Plot(Plot),
    Bars(Vec<Bar>),
    /// Named texts.
    Facts(Vec<(String, String)>),
    Folds(Vec<Fold>),
}

/// One horizontal bar.
#[derive(Serialize)]
pub(crate) struct Bar {
    label: String,
    value: String,
    percent: String,
    colour: String,
}

impl Body {
    /// Bars for these counts, the longest at full width.
    pub fn bars(counts: Vec<(String, f64, Colour)>) -> Self {
        let longest = counts.iter().fold(1.0, |longest, bar| bar.1.max(longest));
        let bar = |(label, count, colour): (String, f64, Colour)| Bar {
            label,
            value: figure::count(count),
            percent: format!("{:.1}", 100.0 * count / longest),
            colour: colour.css(),
        };
        Self::Bars(counts.into_iter().map(bar).collect())
    }
}

/// A counted heading that opens to show examples.
#[derive(Serialize)]
pub(crate) struct Fold {
    pub group: String,
    pub label: String,
    pub value: String,
    pub examples: Vec<(String, String)>,
}

impl Page {
    /// Writes `report.html` in `folder`, and returns its path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, ReportError> {
        let mut templates = Environment::new();
        templates.set_trim_blocks(true);
        templates.set_lstrip_blocks(true);
        let values = context! {
            style => include_str!("../assets/page.css"),
            script => include_str!("../assets/listing.js"),
            listing => context! {
                title => self.listing.title,
                note => self.listing.note(),
                json => self.listing.to_json().map_err(ReportError::drawing)?,
            },
            ..Value::from_serialize(self)
        };
        // The name's ending turns on the escaping of every value not marked `safe`.
        let html = templates
            .render_named_str("page.html", include_str!("../assets/page.html"), values)
            .map_err(ReportError::drawing)?;
        REPORT.write(folder, |file| file.write_all(html.as_bytes()))?;
        Ok(REPORT.path(folder))
    }
}
