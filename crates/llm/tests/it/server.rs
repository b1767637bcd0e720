//! A loopback chat server that can misbehave below the level of HTTP, too.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use loopmint_llm::{Client, Endpoint, Message, Request};
use serde_json::{Value, json};

/// The key that `Server::client` sends.
pub const KEY: &str = "sk-test-0123456789abcdef";

/// One request, as the server saw it.
#[derive(Clone, Debug)]
pub struct Seen {
    /// How many requests came before it.
    pub number: usize,
    /// The request line and the headers.
    pub head: String,
    pub body: Value,
}

impl Seen {
    pub fn prompt(&self) -> &str {
        self.body["messages"][0]["content"].as_str().unwrap()
    }
}

/// What the server does with a request.
pub enum Act {
    /// A status, extra header lines and a body.
    Send(u16, &'static str, String),
    /// Promises a body, sends half of it and hangs up.
    BreakOff,
    /// Hangs up without a word.
    HangUp,
}

impl Act {
    pub fn json(status: u16, body: Value) -> Self {
        Self::Send(status, "", body.to_string())
    }

    /// A reply with one choice, and none of the fields that a server may leave out.
    pub fn choice(message: Value, finish: &str) -> Self {
        Self::json(200, json!({"choices": [{"message": message, "finish_reason": finish}]}))
    }

    /// A reply billed at 100 tokens in and 50 out.
    pub fn answer(text: &str) -> Self {
        let choice = json!({"message": {"content": text}, "finish_reason": "stop"});
        let usage = json!({"prompt_tokens": 100, "completion_tokens": 50});
        Self::json(200, json!({"choices": [choice], "usage": usage}))
    }
}

pub struct Server {
    url: String,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Server {
    pub fn start(script: impl Fn(&Seen) -> Act + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/v1", listener.local_addr().unwrap());
        let seen = Arc::<Mutex<Vec<Seen>>>::default();
        let (log, script) = (seen.clone(), Arc::new(script));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, script) = (log.clone(), script.clone());
                thread::spawn(move || serve(stream, &log, &*script));
            }
        });
        Self { url, seen }
    }

    pub fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }

    /// A client with short waits, whose other settings `adjust` may change.
    pub fn client(&self, adjust: impl FnOnce(&mut Endpoint)) -> Client {
        let mut endpoint = Endpoint::new(&self.url, "test-model");
        endpoint.first_wait = Duration::from_millis(1);
        endpoint.longest_wait = Duration::from_millis(20);
        adjust(&mut endpoint);
        Client::with_key(endpoint, KEY).unwrap()
    }
}

pub fn request(prompt: impl ToString) -> Request {
    Request::new(vec![Message::user(prompt.to_string())])
}

/// Requests whose prompts are their keys.
pub fn numbered(count: usize) -> impl Iterator<Item = (usize, Request)> + Send {
    (0..count).map(|number| (number, request(number)))
}

fn serve(
    stream: TcpStream,
    log: &Mutex<Vec<Seen>>,
    script: &dyn Fn(&Seen) -> Act,
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    loop {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if reader.read_line(&mut head)? == 0 {
                return Ok(());
            }
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.unwrap().parse().unwrap()];
        reader.read_exact(&mut body)?;
        let mut requests = log.lock().unwrap();
        let seen = Seen { number: requests.len(), head, body: serde_json::from_slice(&body)? };
        requests.push(seen.clone());
        drop(requests);

        let stream = reader.get_mut();
        match script(&seen) {
            Act::Send(status, headers, body) => {
                let length = body.len();
                let text =
                    format!("HTTP/1.1 {status} X\r\n{headers}content-length: {length}\r\n\r\n");
                stream.write_all((text + &body).as_bytes())?;
            }
            Act::BreakOff => {
                return stream.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 99\r\n\r\n{\"choi");
            }
            Act::HangUp => return Ok(()),
        }
    }
}
