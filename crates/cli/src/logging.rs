//! Log lines on standard error, above the progress bars.

use std::fmt::{self, Write};

use tracing::field::{Field, Visit};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::progress;

/// Sends the events of Loopmint's own crates to standard error. Those of libraries stay out,
/// because an HTTP client's may hold a key.
pub fn start(quiet: bool, verbose: bool) {
    let level = match (quiet, verbose) {
        (true, _) => Level::WARN,
        (_, true) => Level::DEBUG,
        _ => Level::INFO,
    };
    let lines = Lines.with_filter(Targets::new().with_target("loopmint", level));
    // This fails only if logging has been started already.
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(lines));
}

/// `text` with its line breaks, but with nothing that a terminal would obey.
pub fn harmless(text: &str) -> String {
    text.lines().map(|line| line.replace(char::is_control, "?")).collect::<Vec<_>>().join("\n")
}

struct Lines;

impl<S: Subscriber> Layer<S> for Lines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = Line(String::from(match *event.metadata().level() {
            Level::ERROR => "error: ",
            Level::WARN => "warning: ",
            _ => "",
        }));
        event.record(&mut line);
        progress::print_above(&harmless(&line.0));
    }
}

struct Line(String);

impl Visit for Line {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let _ = match field.name() {
            "message" => write!(self.0, "{value:?}"),
            name => write!(self.0, " {name}={value:?}"),
        };
    }
}
