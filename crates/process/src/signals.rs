//! Ctrl-C and SIGTERM as cancellation.

use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::Cancel;

static ROOT: OnceLock<Cancel> = OnceLock::new();

/// A flag that Ctrl-C or SIGTERM sets. A second signal ends the process at once.
pub fn cancel_on_signals() -> Cancel {
    let root = ROOT.get_or_init(|| {
        let root = Cancel::new();
        let signalled = root.flag();
        for signal in [SIGINT, SIGTERM] {
            // Handlers run in this order, so the exit sees only an earlier signal.
            let registered =
                flag::register_conditional_shutdown(signal, 128 + signal, Arc::clone(&signalled))
                    .and_then(|_| flag::register(signal, Arc::clone(&signalled)));
            if let Err(error) = registered {
                tracing::warn!("cannot handle signal {signal}: {error}");
            }
        }
        root
    });
    // A child, so that a caller who cancels it does not turn the first signal into the second.
    root.child()
}

/// The flag of [`cancel_on_signals`] if anyone has asked for it, without installing handlers.
pub(crate) fn signalled() -> Cancel {
    ROOT.get().map(Cancel::child).unwrap_or_default()
}
