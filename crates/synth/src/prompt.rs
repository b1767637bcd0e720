//! The request that asks a model for a new program.

use loopmint_llm::{Message, Request};
use minijinja::{Environment, context};
use rand::Rng;

use crate::Seed;
use crate::random::{Purpose, random};

const TEMPLATE: &str = include_str!("../templates/synth.jinja");

/// Left to itself, a model writes the same few programs again and again.
const THEMES: [&str; 10] = [
    "several variables that keep a linear relation",
    "a remainder or a wrap-around that the proof depends on",
    "a loop that behaves differently in two or three phases",
    "one loop nested in another",
    "two loops in a row, the second going on from the results of the first",
    "a quadratic relation, kept up by additions alone",
    "a helper function that holds a loop or updates the state",
    "branches on fresh inputs inside the loop, and a quantity that all of them conserve",
    "a loop that can end early",
    "a small state machine",
];

/// The request for program number `index`, which shows the model `seeds`.
pub fn request(seeds: [&Seed; 3], rng_seed: u64, index: u64) -> Request {
    let mut rng = random(Purpose::Prompt, rng_seed, index);
    let theme = THEMES[rng.random_range(0..THEMES.len())];
    let seeds = seeds.map(|seed| seed.text.trim());
    // A comment in a seed may hold a fence of its own.
    let runs = seeds.iter().flat_map(|text| text.split(|c| c != '`')).map(str::len);
    let fence = "`".repeat(runs.max().unwrap_or_default().max(2) + 1);
    let prompt = Environment::new()
        .render_str(TEMPLATE, context! { seeds, fence, theme })
        .expect("the built-in template renders any text");
    Request { seed: Some(rng.random::<u32>().into()), ..Request::new(vec![Message::user(prompt)]) }
}
