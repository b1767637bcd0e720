//! Counts, rate and time left on standard error: bars on a terminal, plain lines elsewhere.

use std::io::{self, Write};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressStyle};
use tracing::Level;

use crate::activity;

/// A log file gets at most one line a bar in this time.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

const TEMPLATE: &str = "{prefix:>8} [{bar:24}] {wide_msg}";
const STEPS: u64 = 1000;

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
    name: String,
    bar: ProgressBar,
    state: Mutex<State>,
}

struct State {
    tally: Tally,
    note: String,
    started: Instant,
    /// The time until the latest item, so that a finished bar keeps its rate.
    elapsed: Duration,
    last_line: Instant,
}

impl State {
    fn line(&self) -> String {
        format!("{}  {}", self.tally.words(self.elapsed), self.note).trim_end().to_owned()
    }
}

#[derive(Default)]
struct Tally {
    done: u64,
    total: u64,
    /// How full the bar is. More work coming to light slows it, and never takes it back.
    share: f64,
}

impl Tally {
    fn advance(&mut self, items: u64) {
        let left = self.total.saturating_sub(self.done).max(items).max(1);
        self.share += (1.0 - self.share) * items as f64 / left as f64;
        self.done += items;
    }

    fn words(&self, elapsed: Duration) -> String {
        let (done, total) = (self.done, self.total.max(self.done));
        let rate = done as f64 / elapsed.as_secs_f64();
        let Ok(left) = Duration::try_from_secs_f64((total - done) as f64 / rate) else {
            return format!("{done}/{total}");
        };
        let units = [(1.0, "a second"), (60.0, "a minute"), (3600.0, "an hour")];
        let (seconds, unit) = units.into_iter().find(|it| rate * it.0 >= 1.0).unwrap_or(units[2]);
        let left =
            if done < total { format!(", {} left", HumanDuration(left)) } else { String::new() };
        format!("{done}/{total}, {:.1} {unit}{left}", rate * seconds)
    }
}

impl Bar {
    /// A bar for `total` items.
    pub fn new(name: &str, total: u64) -> Self {
        let mut bar = ProgressBar::hidden();
        bar.set_length(STEPS);
        if let Ok(style) = ProgressStyle::with_template(TEMPLATE) {
            bar.set_style(style.progress_chars("=> "));
        }
        bar.set_prefix(name.to_owned());
        if tracing::enabled!(Level::INFO) {
            bar = SCREEN.add(bar);
        }
        let (tally, now) = (Tally { total, ..Tally::default() }, Instant::now());
        let state = State {
            tally,
            note: String::new(),
            started: now,
            elapsed: Duration::ZERO,
            last_line: now,
        };
        let bar = Self { name: name.to_owned(), bar, state: Mutex::new(state) };
        bar.change(|_| {});
        bar
    }

    /// Counts `items` as done.
    pub fn advance(&self, items: u64) {
        if items == 0 {
            return;
        }
        self.change(|state| {
            state.tally.advance(items);
            state.elapsed = state.started.elapsed();
            if self.bar.is_hidden() && state.last_line.elapsed() >= LINE_INTERVAL {
                state.last_line = Instant::now();
                tracing::info!("{}: {}", self.name, state.line());
            }
        });
    }

    /// Changes the number of items, as more work comes to light.
    pub fn set_total(&self, total: u64) {
        self.change(|state| state.tally.total = total);
    }

    /// Shows `note`, such as the cost so far, beside the counts.
    pub fn set_note(&self, note: String) {
        self.change(|state| state.note = note);
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut state);
        activity::note_bar(&self.name, false, state.tally.words(state.elapsed));
        self.bar.set_position((state.tally.share * STEPS as f64).round() as u64);
        self.bar.set_message(state.line());
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        let State { tally, elapsed, .. } =
            self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        activity::note_bar(&self.name, true, tally.words(*elapsed));
        self.bar.finish_and_clear();
        SCREEN.remove(&self.bar);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_work_never_takes_the_bar_back() {
        let (mut tally, mut shares) = (Tally::default(), Vec::new());
        for total in [2, 10, 3, 4] {
            tally.total = total;
            tally.advance(1);
            shares.push(tally.share);
        }
        assert!(shares.is_sorted() && shares[0] == 0.5 && shares[3] == 1.0, "{shares:?}");
    }

    #[test]
    fn the_rate_and_the_time_left_are_given_once_they_are_known() {
        let words = |done, total, seconds| {
            Tally { done, total, share: 0.0 }.words(Duration::from_secs(seconds))
        };
        assert_eq!(words(0, 50, 3), "0/50");
        assert_eq!(words(20, 50, 8), "20/50, 2.5 a second, 12 seconds left");
        assert_eq!(words(10, 50, 300), "10/50, 2.0 a minute, 20 minutes left");
        assert_eq!(words(6, 5, 2), "6/6, 3.0 a second");
    }
}
