//! Compares UAutomizer's processor time under tuned and stock JVM settings.
//!
//! `cargo run -p loopmint-verify --example jvm_settings -- FILE…`

use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

use loopmint_process::{cancel_on_signals, tools};
use loopmint_verify::{Query, Settings, UAutomizer, Verdict, Verifier, read_text, self_test};

const TIMEOUT: Duration = Duration::from_secs(600);

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if files.is_empty() {
        return Err("name the C files to verify".into());
    }
    let (installation, cancel) = (tools::find_uautomizer()?, cancel_on_signals());
    let verifiers = [("tuned", Settings::default()), ("stock", Settings::stock())]
        .map(|(name, settings)| (name, UAutomizer::new(installation.clone(), &settings)));
    // This also fills each one's data folder, so that no measured run pays for that.
    verifiers.iter().try_for_each(|(_, verifier)| self_test(verifier, &cancel))?;

    println!(
        "{:<28}{:<10}{:<9}{:>8}{:>8}{:>8}",
        "program", "settings", "verdict", "CPU s", "wall s", "MiB"
    );
    let mut totals = [0.0; 2];
    for file in &files {
        let (source, name) =
            (read_text(file)?, file.file_name().unwrap_or_default().to_string_lossy());
        let query =
            Query { cancel: cancel.clone(), want_invariants: true, ..Query::new(&source, TIMEOUT) };
        let outcomes = verifiers.each_ref().map(|(settings, verifier)| {
            let it = verifier.verify(&query);
            let (verdict, cpu, wall, peak) =
                (it.verdict, it.cpu_seconds, it.seconds, it.peak_bytes >> 20);
            println!("{name:<28}{settings:<10}{verdict:<9}{cpu:>8.1}{wall:>8.1}{peak:>8}");
            it
        });
        if outcomes.iter().all(|outcome| outcome.verdict != Verdict::Unknown) {
            totals = [0, 1].map(|index| totals[index] + outcomes[index].cpu_seconds);
        }
    }
    println!("Where both decide: {:.1} CPU s tuned, {:.1} stock", totals[0], totals[1]);
    Ok(())
}
