//! A model on a loopback server, which answers as a test tells it to.

use std::collections::HashSet;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use wiremock::{Mock, MockServer, Request, ResponseTemplate, matchers};

/// The body of one request.
#[derive(Clone, Debug, PartialEq)]
pub struct Asked(pub Value);

impl Asked {
    /// The last message.
    pub fn told(&self) -> &str {
        self.0["messages"].as_array().unwrap().last().unwrap()["content"].as_str().unwrap()
    }

    /// The first message of the user, which shows the program.
    pub fn question(&self) -> &str {
        let mut messages = self.0["messages"].as_array().unwrap().iter();
        messages.find(|it| it["role"] == "user").unwrap()["content"].as_str().unwrap()
    }

    pub fn seed(&self) -> u64 {
        self.0["seed"].as_u64().unwrap_or_default()
    }
}

pub struct Model {
    server: MockServer,
    asked: Arc<Mutex<Vec<Asked>>>,
}

impl Model {
    /// A server that gives `respond(number, request)`.
    pub fn serve(
        respond: impl Fn(usize, &Asked) -> ResponseTemplate + Send + Sync + 'static,
    ) -> Self {
        let asked = Arc::new(Mutex::new(Vec::new()));
        let log = asked.clone();
        let mock = Mock::given(matchers::any()).respond_with(move |request: &Request| {
            let mut log = log.lock().unwrap();
            log.push(Asked(request.body_json().unwrap()));
            respond(log.len() - 1, &log[log.len() - 1])
        });
        Self { server: start(mock), asked }
    }

    /// A model that says what `say` does. As in vLLM, each further choice has the next seed.
    pub fn saying(say: impl Fn(&Asked) -> String + Send + Sync + 'static) -> Self {
        Self::serve(move |_, asked| {
            ResponseTemplate::new(200).set_body_json(completion(asked, &say))
        })
    }

    pub fn base_url(&self) -> String {
        format!("--base-url {}/v1", self.server.uri())
    }

    pub fn flags(&self) -> String {
        format!("--model m {}", self.base_url())
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }

    pub fn distinct_requests(&self) -> usize {
        HashSet::<_>::from_iter(self.asked().iter().map(|it| it.0.to_string())).len()
    }

    pub fn requests(&self) -> usize {
        self.asked.lock().unwrap().len()
    }
}

pub fn start(mock: Mock) -> MockServer {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let server = MockServer::start().await;
        mock.mount(&server).await;
        server
    })
}

/// The reply to `asked`, at 600 tokens for the prompt and 400 for each choice.
pub fn completion(asked: &Asked, say: &impl Fn(&Asked) -> String) -> Value {
    let count = asked.0["n"].as_u64().unwrap_or(1);
    let choice = |index: u64| {
        let mut own = asked.clone();
        own.0["seed"] = json!(asked.seed() + index);
        json!({"message": {"content": say(&own)}, "finish_reason": "stop"})
    };
    let usage = json!({"prompt_tokens": 600, "completion_tokens": 400 * count});
    json!({"choices": Vec::from_iter((0..count).map(choice)), "usage": usage})
}

pub fn error(status: u16, message: &str) -> ResponseTemplate {
    ResponseTemplate::new(status).set_body_json(json!({"error": {"message": message}}))
}

/// One line of an answer.
pub fn at(line: u32, predicate: &str) -> String {
    format!("After line {line}, insert assume({predicate});\n")
}

/// Starts `command`, and kills it once `is_time` holds.
pub fn kill_when(mut command: Command, is_time: impl Fn() -> bool) {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_time() && Instant::now() < deadline && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}
