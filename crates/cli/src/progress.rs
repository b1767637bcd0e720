//! Counts and time left on standard error: bars on a terminal, plain lines elsewhere.

use std::io::{self, Write};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressStyle};
use tracing::Level;

/// A log file gets at most one line a bar in this time.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

const TEMPLATE: &str = "{prefix:>8} [{bar:24}] {pos}/{len}, {eta} left  {wide_msg}";

static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a line to standard error without tearing the bars.
pub fn print_above(line: &str) {
    // A closed standard error is no reason to stop the work.
    let _ = suspend(|| writeln!(io::stderr(), "{line}"));
}

/// Takes the bars off the screen while `print` runs.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    SCREEN.suspend(print)
}

/// The progress of one kind of work. Threads may share it; it leaves the screen when dropped.
pub struct Bar {
    bar: ProgressBar,
    last_line: Mutex<Instant>,
}

impl Bar {
    /// A bar for `total` items.
    pub fn new(name: &str, total: u64) -> Self {
        let mut bar = ProgressBar::hidden();
        bar.set_length(total);
        if let Ok(style) = ProgressStyle::with_template(TEMPLATE) {
            bar.set_style(style.progress_chars("=> "));
        }
        bar.set_prefix(name.to_owned());
        if tracing::enabled!(Level::INFO) {
            bar = SCREEN.add(bar);
        }
        Self { bar, last_line: Mutex::new(Instant::now()) }
    }

    /// Counts `items` as done.
    pub fn advance(&self, items: u64) {
        self.bar.inc(items);
        if !self.bar.is_hidden() {
            return;
        }
        let mut last_line = self.last_line.lock().unwrap_or_else(PoisonError::into_inner);
        if last_line.elapsed() >= LINE_INTERVAL {
            *last_line = Instant::now();
            tracing::info!("{}", self.line().trim_end());
        }
    }

    /// Changes the number of items, as more work comes to light.
    pub fn set_total(&self, total: u64) {
        self.bar.set_length(total);
    }

    /// Shows `note`, such as the cost so far, beside the counts.
    pub fn set_note(&self, note: String) {
        self.bar.set_message(note);
    }

    fn line(&self) -> String {
        let bar = &self.bar;
        let (done, total) = (bar.position(), bar.length().unwrap_or_default());
        let left = HumanDuration(bar.eta());
        format!("{}: {done}/{total}, {left} left  {}", bar.prefix(), bar.message())
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        SCREEN.remove(&self.bar);
    }
}
