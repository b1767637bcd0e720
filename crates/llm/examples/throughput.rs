//! Measures the client against a loopback server that takes 200 ms a reply, with 64 in flight.
//!
//! `cargo run --release -p loopmint-llm --example throughput`

use std::ops::ControlFlow;
use std::thread;
use std::time::{Duration, Instant};

use loopmint_process::Cancel;

#[allow(dead_code)]
#[path = "../tests/it/server.rs"]
mod server;

const LATENCY: Duration = Duration::from_millis(200);
const IN_FLIGHT: usize = 64;
const REQUESTS: usize = 3200;

fn main() -> Result<(), loopmint_llm::LlmError> {
    // Prompts and answers of the sizes that synthesis has.
    let (prompt, answer) = ("p".repeat(4000), "a".repeat(1500));
    let server = server::Server::start(move |_| {
        thread::sleep(LATENCY);
        server::Act::answer(&answer)
    });
    let client = server.client(|endpoint| endpoint.concurrency = IN_FLIGHT);
    let requests = (0..REQUESTS).map(|_| ((), server::request(&prompt)));

    let (start, mut replies) = (Instant::now(), 0);
    client.complete_all(requests, &Cancel::new(), |(), reply| {
        replies += u32::from(reply.is_ok());
        ControlFlow::Continue(())
    })?;
    let rate = f64::from(replies) / start.elapsed().as_secs_f64();
    let ideal = IN_FLIGHT as f64 / LATENCY.as_secs_f64();
    println!("{replies} of {REQUESTS} replies, {rate:.1} a second");
    println!("{:.1}% of the ideal {ideal:.0} a second", 100.0 * rate / ideal);
    Ok(())
}
