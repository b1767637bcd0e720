//! Tests of the crate's public interface.

mod constructive;
mod disguise;
mod draw;
mod features;
mod likeness;
mod offline;
mod prompt;
mod seeds;

fn seed(text: &str) -> loopmint_synth::Seed {
    loopmint_synth::Seed { name: "seed.c".to_owned(), text: text.to_owned() }
}
