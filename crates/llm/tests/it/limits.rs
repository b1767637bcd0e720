//! Concurrency, rate, budgets and settings.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::thread;
use std::time::{Duration, Instant};

use loopmint_llm::{Client, Endpoint, LlmError, Prices, Usage};
use loopmint_process::Cancel;

use crate::server::{Act, Server, numbered, request};

/// Runs `count` requests, and gives the number of replies with the outcome.
fn run(client: &Client, count: usize) -> (usize, Result<(), LlmError>) {
    let mut replies = 0;
    let outcome = client.complete_all(numbered(count), &Cancel::new(), |_, reply| {
        replies += usize::from(reply.is_ok());
        ControlFlow::Continue(())
    });
    (replies, outcome)
}

#[test]
fn concurrency_is_reached_and_holds_across_threads() {
    let (now, most) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)));
    let (record, wave) = (most.clone(), Barrier::new(4));
    let server = Server::start(move |seen| {
        record.fetch_max(now.fetch_add(1, SeqCst) + 1, SeqCst);
        if seen.number < 4 {
            wave.wait();
        }
        thread::sleep(Duration::from_millis(10));
        now.fetch_sub(1, SeqCst);
        Act::answer("ok")
    });
    let client = server.client(|endpoint| endpoint.concurrency = 4);
    thread::scope(|scope| {
        for number in 0..24 {
            let client = &client;
            scope.spawn(move || client.complete(&request(number), &Cancel::new()).unwrap());
        }
    });
    assert_eq!(most.load(SeqCst), 4);
}

#[test]
fn the_rate_limit_spaces_requests() {
    let server = Server::start(|_| Act::answer("ok"));
    let client = server.client(|endpoint| endpoint.requests_per_minute = Some(600.0));
    let start = Instant::now();
    assert_eq!(run(&client, 6), (6, Ok(())));
    assert!(start.elapsed() >= Duration::from_millis(500));
}

#[test]
fn a_budget_is_passed_by_less_than_one_request() {
    let server = Server::start(|_| Act::answer("ok"));
    let client = server.client(|endpoint| {
        endpoint.concurrency = 64;
        endpoint.prices = Prices { input: 1000.0, output: 2000.0 };
        endpoint.max_cost = Some(4.1);
    });
    let (replies, outcome) = run(&client, 500);
    let message = "the cost limit of 4.1 is reached (4.2000 spent)";
    assert_eq!(outcome, Err(LlmError::Budget(message.to_owned())));
    assert_eq!((replies, server.seen().len()), (21, 21), "all that was paid for arrives");
    assert_eq!(client.spent().to_string(), "2100 tokens in, 1050 out, cost 4.2000");
}

#[test]
fn earlier_spending_counts_against_the_token_limit() {
    let server = Server::start(|_| Act::answer("ok"));
    let client = server.client(|endpoint| endpoint.max_tokens = Some(1500));
    client.carry_over(Usage { input_tokens: 700, output_tokens: 350 }, 0.0);
    let (replies, outcome) = run(&client, 50);
    assert_eq!((replies, outcome.unwrap_err().name()), (3, "budget"));
}

#[test]
fn unhandled_replies_hold_their_places_and_survive_a_break() {
    let server = Server::start(|_| Act::answer("ok"));
    let client = server.client(|endpoint| endpoint.concurrency = 4);
    let mut handled = 0;
    let outcome = client.complete_all(numbered(100), &Cancel::new(), |_, _| {
        thread::sleep(Duration::from_millis(10));
        assert!(server.seen().len() <= handled + 4);
        handled += 1;
        if handled < 10 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!(outcome, Ok(()));
    assert_eq!(handled, server.seen().len());
    assert!((10..14).contains(&handled));
}

#[test]
fn wrong_settings_are_named_without_their_secrets() {
    let at = |url: &str| Endpoint::new(url, "m");
    let local = || at("http://localhost/v1");
    let variable = |name: &str| Client::new(Endpoint { key_variable: name.to_owned(), ..local() });
    for (client, cause) in [
        (Client::with_key(at("localhost:8000"), ""), "an address such as"),
        (Client::with_key(at("http://me:secret@localhost/v1"), ""), "no login"),
        (Client::with_key(at("http://localhost/v1?key=secret"), ""), "no login, query"),
        (Client::with_key(local(), "secret\nsecret"), "holds a space, a line break"),
        (Client::with_key(Endpoint { max_cost: Some(1.0), ..local() }, ""), "needs prices"),
        (Client::with_key(Endpoint { concurrency: 0, ..local() }, ""), "concurrency"),
        (variable("LOOPMINT_NO_SUCH_KEY"), "LOOPMINT_NO_SUCH_KEY is not set"),
        (variable("sk-secret"), "that --api-key-env names is not set"),
    ] {
        let message = client.unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("secret"), "{message}");
    }
}
