//! Servers that fail, for a moment or for good.

use std::net::TcpListener;
use std::ops::ControlFlow;
use std::thread;
use std::time::{Duration, Instant};

use loopmint_llm::{Client, Endpoint, LlmError};
use loopmint_process::Cancel;
use loopmint_syntax::limits::REPLY_BYTES;

use serde_json::json;

use crate::server::{Act, KEY, Server, numbered, request};

const PASSING_FAULTS: usize = 14;

fn passing_fault(kind: usize) -> Act {
    let page = |title: &str| format!("<html><head><title>{title}</title></head></html>");
    match kind {
        0 => Act::json(429, json!({"error": {"message": "Slow down", "code": "rate_limit"}})),
        1 => Act::json(429, json!({"error": {"message": "Slow down", "code": 429}})),
        2 => Act::Send(429, "retry-after: 86400\r\n", page("Too many requests")),
        3 => Act::Send(502, "", page("502 Bad Gateway")),
        4 => Act::json(503, json!({"object": "error", "message": "busy", "code": 503})),
        5 => Act::json(200, json!({"error": {"message": "Provider returned error", "code": 502}})),
        6 => Act::choice(json!({"content": "half"}), "error"),
        7 => Act::choice(json!({"content": null}), "abort"),
        8 => Act::json(200, json!({"choices": []})),
        9 => Act::Send(200, "", page("Checking your browser")),
        10 => Act::Send(200, "", "{\"choices\": [".to_owned()),
        11 => Act::json(529, json!({"type": "error", "error": {"type": "overloaded_error"}})),
        12 => Act::BreakOff,
        _ => Act::HangUp,
    }
}

#[test]
fn a_thousand_requests_all_complete_when_three_in_ten_fail() {
    let is_faulty = |number: usize| fastrand::Rng::with_seed(number as u64).f64() < 0.3;
    let server = Server::start(move |seen| match is_faulty(seen.number) {
        true => passing_fault(seen.number % PASSING_FAULTS),
        false => Act::answer(seen.prompt()),
    });
    let client = server.client(|endpoint| (endpoint.concurrency, endpoint.retries) = (32, 15));
    let mut answered = Vec::new();
    let outcome = client.complete_all(numbered(1000), &Cancel::new(), |number, reply| {
        assert_eq!(reply.unwrap().choices[0].text, number.to_string());
        answered.push(number);
        ControlFlow::Continue(())
    });
    assert_eq!(outcome, Ok(()));
    answered.sort_unstable();
    assert_eq!(answered, (0..1000).collect::<Vec<_>>());

    let attempts = server.seen().len();
    let faults = (0..attempts).filter(|&number| is_faulty(number)).count();
    assert_eq!(attempts - faults, 1000, "no answered request is sent again");
    assert!(faults > 350, "{faults} faults");
}

#[test]
fn fatal_errors_stop_the_batch_at_once_with_the_cause() {
    let error = |message: &str, code| json!({"error": {"message": message, "code": code}});
    for (status, body, name) in [
        (401, error(&format!("Incorrect key: {KEY}"), json!("invalid_api_key")), "bad-key"),
        (403, json!({"detail": "Not authenticated"}), "bad-key"),
        (404, json!({"object": "error", "message": "No such model", "code": 404}), "unknown-model"),
        (404, json!({"error": "model 'x' not found, try pulling it first"}), "unknown-model"),
        (400, error("x is not a valid model ID", json!(400)), "unknown-model"),
        (429, error("You exceeded your quota", json!("insufficient_quota")), "no-quota"),
        (400, error("Your credit balance is too low", json!(null)), "no-quota"),
        (402, error("Add credits", json!(402)), "no-quota"),
        (200, error("Add credits", json!(402)), "no-quota"),
        (308, json!("moved"), "unreachable"),
    ] {
        let server = Server::start(move |_| Act::json(status, body.clone()));
        let client = server.client(|endpoint| endpoint.concurrency = 4);
        let outcome = client.complete_all(numbered(100), &Cancel::new(), |_, reply| {
            panic!("{reply:?} is no single request's fault")
        });
        let error = outcome.unwrap_err();
        assert_eq!(error.name(), name, "{error}");
        assert!(error.to_string().contains("HTTP"), "{error}");
        assert!(!format!("{error} {error:?} {client:?}").contains(KEY));
        assert!(server.seen().len() <= 4);
    }
}

#[test]
fn one_failed_request_does_not_stop_the_rest() {
    let server = Server::start(|seen| match seen.prompt() {
        "1" => Act::json(400, json!({"error": {"message": "too\nlong \u{1b}[2J"}})),
        "2" => Act::json(403, json!({"error": {"message": "Input was flagged", "code": 403}})),
        "3" => passing_fault(3),
        "4" => Act::answer(&"x".repeat(REPLY_BYTES)),
        _ => Act::answer(&format!("my key is {KEY}")),
    });
    let mut results = vec![String::new(); 6];
    let client = server.client(|endpoint| endpoint.retries = 2);
    let outcome = client.complete_all(numbered(6), &Cancel::new(), |number, reply| {
        results[number] = reply.map_or_else(|e| e.to_string(), |r| r.choices[0].text.clone());
        ControlFlow::Continue(())
    });
    assert_eq!(outcome, Ok(()));
    assert!(results[1].contains("HTTP 400: too long") && !results[1].contains('\u{1b}'));
    assert_eq!(results[2], "the server refused the request: HTTP 403: Input was flagged");
    assert_eq!(
        results[3],
        "the request failed 3 times, last with: HTTP 502: a web page titled \"502 Bad Gateway\""
    );
    assert!(results[4].contains("the reply is larger than"));
    assert_eq!([&results[0], &results[5]], ["my key is [key]"; 2]);
}

#[test]
fn a_server_that_stays_down_stops_the_batch() {
    let server = Server::start(|_| passing_fault(3));
    let client = server.client(|endpoint| endpoint.retries = 1);
    let outcome =
        client.complete_all(numbered(500), &Cancel::new(), |_, _| ControlFlow::Continue(()));
    assert_eq!(outcome.unwrap_err().name(), "unreachable");
    assert!(server.seen().len() < 100);
}

#[test]
fn a_server_that_refuses_everything_stops_the_batch_but_long_prompts_do_not() {
    for (first_refused, message, stops) in [
        (0, "Unknown parameter", true),
        (1, "Unknown parameter", true),
        (0, "This exceeds the context length", true),
        (1, "This exceeds the context length", false),
    ] {
        let server = Server::start(move |seen| match seen.number < first_refused {
            true => Act::answer("ok"),
            false => Act::json(400, json!({"error": {"message": message}})),
        });
        let client = server.client(|endpoint| endpoint.concurrency = 1);
        let outcome =
            client.complete_all(numbered(40), &Cancel::new(), |_, _| ControlFlow::Continue(()));
        assert_eq!(outcome.is_err_and(|error| error.to_string().contains(message)), stops);
        assert_eq!(server.seen().len(), if stops { first_refused + 16 } else { 40 });
    }
}

#[test]
fn an_address_where_nothing_listens_is_fatal() {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let endpoint = Endpoint { retries: 0, ..Endpoint::new(format!("http://{address}/v1"), "m") };
    let client = Client::with_key(endpoint, "").unwrap();
    let error = client.complete(&request("hi"), &Cancel::new()).unwrap_err();
    assert_eq!(error.name(), "unreachable");
    assert!(error.to_string().contains("refused"), "{error}");
}

#[test]
fn an_address_that_serves_a_web_site_is_fatal() {
    let server = Server::start(|_| passing_fault(9));
    let error = server.client(|_| ()).complete(&request("hi"), &Cancel::new()).unwrap_err();
    assert_eq!((error.name(), server.seen().len()), ("unreachable", 3));
    assert!(error.to_string().contains("a web page titled"), "{error}");
}

#[test]
fn retry_after_is_obeyed() {
    let server = Server::start(|seen| match seen.number {
        0 => Act::Send(429, "retry-after: 1\r\n", String::new()),
        _ => Act::answer("ok"),
    });
    let client = server.client(|endpoint| endpoint.longest_wait = Duration::from_secs(60));
    let start = Instant::now();
    client.complete(&request("hi"), &Cancel::new()).unwrap();
    assert!(start.elapsed() >= Duration::from_secs(1));
}

fn silence() -> Act {
    thread::sleep(Duration::from_secs(3600));
    Act::HangUp
}

#[test]
fn a_silent_server_times_out_three_times() {
    let server = Server::start(|_| silence());
    let client = server.client(|endpoint| endpoint.timeout = Duration::from_millis(100));
    let error = client.complete(&request("hi"), &Cancel::new()).unwrap_err();
    assert_eq!(error, LlmError::Failed { attempts: 3, cause: "no reply within 100ms".to_owned() });
}

#[test]
fn cancelling_abandons_requests_in_flight() {
    let cancel = Cancel::new();
    let trigger = cancel.clone();
    let server = Server::start(move |_| {
        trigger.cancel();
        silence()
    });
    let outcome = server.client(|_| ()).complete_all(numbered(50), &cancel, |_, _| panic!());
    assert_eq!(outcome, Err(LlmError::Cancelled));
}
