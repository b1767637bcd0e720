//! The ways in which servers differ.

use loopmint_llm::{Choice, Client, Endpoint, Message, Reply, Request, Usage};
use loopmint_process::Cancel;
use serde_json::{Value, json};

use crate::server::{Act, KEY, Server, request};

fn complete(client: &Client, request: &Request) -> Reply {
    client.complete(request, &Cancel::new()).unwrap()
}

fn texts(reply: &Reply) -> Vec<&str> {
    reply.choices.iter().map(|choice| choice.text.as_str()).collect()
}

#[test]
fn a_plain_request_sends_only_what_it_needs() {
    let server = Server::start(|_| Act::answer("hello"));
    let client = server.client(|endpoint| endpoint.base_url += "/chat/completions/");
    let reply = complete(&client, &request("hi"));
    assert_eq!(texts(&reply), ["hello"]);
    assert_eq!(reply.usage, Usage { input_tokens: 100, output_tokens: 50 });

    let seen = &server.seen()[0];
    assert!(seen.head.starts_with("POST /v1/chat/completions HTTP"), "{}", seen.head);
    assert!(seen.head.contains(&format!("authorization: Bearer {KEY}\r\n")));
    let messages = json!([{"role": "user", "content": "hi"}]);
    assert_eq!(seen.body, json!({"model": "test-model", "messages": messages, "stream": false}));
}

#[test]
fn without_a_key_no_authorization_is_sent() {
    let server = Server::start(|_| Act::answer("hello"));
    let client = Client::with_key(server.client(|_| ()).endpoint().clone(), " \n").unwrap();
    complete(&client, &request("hi"));
    assert!(!server.seen()[0].head.contains("authorization"));
}

#[test]
fn a_reasoning_model_gets_the_new_limit_field_and_no_temperature() {
    let server = Server::start(|seen| {
        let refuse = |param: &str, message: &str| {
            Act::json(400, json!({"error": {"message": message, "param": param}}))
        };
        if seen.body.get("max_tokens").is_some() {
            refuse("max_tokens", "Unsupported parameter. Use 'max_completion_tokens' instead.")
        } else if seen.body.get("temperature").is_some() {
            refuse("temperature", "Only the default (1) value is supported.")
        } else {
            Act::answer("ok")
        }
    });
    let client = server.client(|endpoint| endpoint.retries = 0);
    let request = Request { temperature: Some(0.7), max_output_tokens: Some(99), ..request("hi") };
    complete(&client, &request);
    complete(&client, &request);

    let seen = server.seen();
    assert_eq!(seen.len(), 4, "each refusal is met once");
    assert_eq!(
        (&seen[0].body["max_tokens"], &seen[0].body["temperature"]),
        (&json!(99), &json!(0.7))
    );
    assert_eq!(seen[3].body["max_completion_tokens"], 99);
}

#[test]
fn a_limit_that_is_too_large_is_refused_and_not_renamed() {
    let message = "'max_tokens' or 'max_completion_tokens' is too large: 9000";
    let server = Server::start(move |_| Act::json(400, json!({"message": message, "code": 400})));
    let request = Request { max_output_tokens: Some(9000), ..request("hi") };
    let error = server.client(|_| ()).complete(&request, &Cancel::new()).unwrap_err();
    assert_eq!(error.to_string(), format!("the server refused the request: HTTP 400: {message}"));
    assert_eq!(server.seen().len(), 1);
}

#[test]
fn an_ignored_n_is_made_up_with_new_seeds() {
    let server = Server::start(|seen| Act::answer(&seen.body["seed"].to_string()));
    let request = Request { samples: 3, seed: Some(7), ..request("hi") };
    let reply = complete(&server.client(|_| ()), &request);
    assert_eq!(texts(&reply), ["21", "22", "23"]);
    assert_eq!(reply.usage, Usage { input_tokens: 300, output_tokens: 150 });
}

#[test]
fn a_refused_n_is_made_up_one_at_a_time() {
    let echo = json!([{"loc": ["body", "n"], "msg": "Extra inputs", "input": {"temperature": 1}}]);
    for (status, refusal) in [
        (500, json!({"error": {"code": 500, "message": "Only one completion choice is allowed"}})),
        (400, json!({"error": {"message": "n_cmpl cannot be greater than the number of slots"}})),
        (400, json!({"error": {"message": "n: Input should be 1"}})),
        (422, json!({"detail": "Unsupported fields in the request: {'n'}"})),
        (422, json!({"detail": echo})),
    ] {
        let server = Server::start(move |seen| match seen.body.get("n") {
            Some(_) => Act::json(status, refusal.clone()),
            None => Act::answer(&seen.body["temperature"].to_string()),
        });
        let request = Request { samples: 2, temperature: Some(0.5), ..request("hi") };
        assert_eq!(texts(&complete(&server.client(|e| e.retries = 0), &request)), ["0.5", "0.5"]);
    }
}

#[test]
fn answers_are_read_in_every_form() {
    let cases: [(Value, &str, &str, bool); 12] = [
        (json!({"content": "a"}), "eos", "a", false),
        (json!({"content": "a"}), "never_heard_of", "a", false),
        (json!({"content": "a"}), "length", "a", true),
        (json!({"content": null, "reasoning": "hm"}), "length", "", true),
        (json!({"content": "a", "reasoning_content": "hm"}), "stop", "a", false),
        (json!({"content": null, "reasoning_content": "a"}), "stop", "a", false),
        (json!({"content": "", "reasoning": "a"}), "stop", "a", false),
        (
            json!({"content": "<think>After line 9, insert assume(a);"}),
            "stop",
            "<think>After line 9, insert assume(a);",
            false,
        ),
        (json!({"content": "<think>hm</think>\n\na"}), "stop", "a", false),
        (json!({"content": "hm</think>a"}), "stop", "a", false),
        (json!({"content": "<think>hm"}), "length", "", true),
        (json!({"content": [{"type": "text", "text": "a"}, {"text": "b"}]}), "stop", "ab", false),
    ];
    let script = cases.clone();
    let server = Server::start(move |seen| {
        Act::choice(script[seen.number].0.clone(), script[seen.number].1)
    });
    let client = server.client(|_| ());
    for (message, _, text, truncated) in cases {
        let reply = complete(&client, &request("twelve bytes"));
        assert_eq!(reply.choices, [Choice { text: text.to_owned(), truncated }], "{message}");
        assert_eq!(reply.usage.input_tokens, 4, "missing usage is estimated");
        assert!(reply.usage.output_tokens > 0);
    }
}

#[test]
fn a_template_without_a_system_role_gets_that_text_from_the_user() {
    let server = Server::start(|seen| match seen.body["messages"][0]["role"] == "system" {
        true => Act::json(400, json!({"object": "error", "message": "System role not supported"})),
        false => Act::answer(seen.prompt()),
    });
    let client = server.client(|endpoint| endpoint.retries = 0);
    let request = Request::new(vec![Message::system("rules"), Message::user("task")]);
    for _ in 0..2 {
        assert_eq!(texts(&complete(&client, &request)), ["rules\n\ntask"]);
    }
    assert_eq!(server.seen().len(), 3);
}

#[test]
fn an_error_inside_a_list_is_read() {
    let server = Server::start(|seen| {
        let refuse =
            |message: &str| Act::json(400, json!([{"error": {"code": 400, "message": message}}]));
        match seen.prompt() {
            _ if seen.body.get("seed").is_some() => {
                refuse("Unknown name \"seed\": Cannot find field.")
            }
            "bad" => refuse("No good."),
            _ => Act::answer("ok"),
        }
    });
    let client = server.client(|_| ());
    assert_eq!(texts(&complete(&client, &Request { seed: Some(1), ..request("hi") })), ["ok"]);
    let error = client.complete(&request("bad"), &Cancel::new()).unwrap_err();
    assert_eq!(error.to_string(), "the server refused the request: HTTP 400: No good.");
}

#[test]
fn thinking_that_only_the_total_shows_counts_against_the_budget() {
    let usage = json!({"prompt_tokens": 20, "completion_tokens": 424, "total_tokens": 1016});
    let body = json!({"choices": [{"message": {"content": "a"}}], "usage": usage});
    let server = Server::start(move |_| Act::json(200, body.clone()));
    let client = server.client(|endpoint| endpoint.max_tokens = Some(1000));
    assert_eq!(complete(&client, &request("hi")).usage.output_tokens, 996);
    assert_eq!(client.complete(&request("hi"), &Cancel::new()).unwrap_err().name(), "budget");
}

#[test]
fn half_a_surrogate_pair_is_no_reason_to_ask_again() {
    let body = r#"{"choices": [{"message": {"content": "\ud83d \ud83d\ude00 \\ud83d"}}]}"#;
    let server = Server::start(|_| Act::Send(200, "", body.to_owned()));
    let reply = complete(&server.client(|endpoint| endpoint.retries = 0), &request("hi"));
    assert_eq!(texts(&reply), ["\u{fffd} \u{1f600} \\ud83d"]);
}

#[test]
fn azures_older_address_gets_the_one_to_use() {
    let endpoint =
        Endpoint::new("http://127.0.0.1:9/openai/deployments/d?api-version=2024-10-21", "m");
    let error = Client::with_key(endpoint, KEY).unwrap_err().to_string();
    assert!(error.contains("/openai/v1, and the deployment as --model"), "{error}");
}
