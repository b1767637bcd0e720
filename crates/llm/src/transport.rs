//! One HTTP exchange. Those for chat go through async-openai.
//!
//! The library's own service is replaced. It would retry without a cap, lose the status of an
//! error that is not in OpenAI's form, log reply bodies, read them without a limit, and send the
//! organization and project that it finds in the environment.

use std::error::Error;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, SystemTime};

use async_openai::config::OpenAIConfig;
use async_openai::error::OpenAIError;
use async_openai::middleware::HttpRequestFactory;
use loopmint_process::{Cancel, plain_json};
use loopmint_syntax::limits::REPLY_BYTES;
use reqwest::Url;
use reqwest::header::{AUTHORIZATION, CONTENT_TYPE, HeaderMap, HeaderValue, RETRY_AFTER};
use serde_json::Value;
use tokio::runtime::{self, Runtime};

use crate::LlmError;
use crate::fault::Fault;
use crate::pace::CANCEL_POLL;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);

/// A batch's 50,000 results fit in this.
const FILE_BYTES: usize = 0xffff_ffff;

/// What is posted.
#[derive(Clone)]
pub(crate) struct Payload {
    /// Its content type.
    pub kind: String,
    pub bytes: Vec<u8>,
}

pub(crate) struct Transport {
    http: reqwest::Client,
    url: Url,
    authorization: Option<HeaderValue>,
    api: async_openai::Client<OpenAIConfig>,
    timeout: Duration,
    /// Present until the drop.
    runtime: Option<Runtime>,
}

impl Transport {
    pub(crate) fn new(
        url: &Url,
        authorization: Option<HeaderValue>,
        timeout: Duration,
    ) -> Result<Self, LlmError> {
        let failed = |error: &dyn Error| {
            LlmError::Settings(format!("cannot set up the HTTP client: {}", causes(error)))
        };
        // An error means that a provider is installed already, which serves as well.
        #[allow(deprecated, reason = "ring lacks post-quantum ciphers, but builds without CMake")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut builder = reqwest::Client::builder()
            .user_agent(concat!("loopmint/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(CONNECT_TIMEOUT)
            .redirect(reqwest::redirect::Policy::none());
        if url.scheme() == "http" {
            // Plain HTTP must work on a machine without root certificates.
            builder = builder.tls_certs_only([]);
        }
        if matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            builder = builder.no_proxy();
        }
        let http = builder.build().map_err(|error| failed(&error))?;
        let runtime = runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .map_err(|error| failed(&error))?;

        let config = OpenAIConfig::new()
            .with_api_base(url.as_str().trim_end_matches('/'))
            .with_api_key("")
            .with_org_id("")
            .with_project_id("");
        let own = (http.clone(), authorization.clone());
        let api = async_openai::Client::build(http.clone(), config).with_http_service(
            tower::service_fn(move |factory: HttpRequestFactory| {
                let (http, authorization) = (http.clone(), authorization.clone());
                async move {
                    let mut request = factory.build().await?;
                    match authorization {
                        Some(value) => request.headers_mut().insert(AUTHORIZATION, value),
                        None => request.headers_mut().remove(AUTHORIZATION),
                    };
                    exchange(&http, request).await.map_err(|fault| OpenAIError::Boxed(fault.into()))
                }
            }),
        );
        Ok(Self {
            http: own.0,
            url: url.clone(),
            authorization: own.1,
            api,
            timeout,
            runtime: Some(runtime),
        })
    }

    /// Posts `body` once, and gives the JSON of a successful reply. `None` means cancelled.
    pub(crate) fn post(&self, body: Value, cancel: &Cancel) -> Option<Result<Value, Fault>> {
        let api = self.api.clone();
        self.wait(async move { api.chat().create_byot(body).await.map_err(into_fault) }, cancel)
    }

    /// Gets what lies at `path` below the base URL, or posts a `payload` there.
    pub(crate) fn exchange(
        &self,
        path: &[&str],
        query: &[(&str, &str)],
        payload: Option<Payload>,
        cancel: &Cancel,
    ) -> Option<Result<Vec<u8>, Fault>> {
        // The ids in it come from the server, and must not lead anywhere else.
        let mut url = self.url.clone();
        url.path_segments_mut().ok()?.pop_if_empty().extend(path);
        if !query.is_empty() {
            url.query_pairs_mut().extend_pairs(query);
        }
        let mut request = match payload {
            Some(Payload { kind, bytes }) => {
                self.http.post(url).header(CONTENT_TYPE, kind).body(bytes)
            }
            None => self.http.get(url),
        };
        if let Some(value) = &self.authorization {
            request = request.header(AUTHORIZATION, value);
        }
        let work = async move {
            let mut response = request.send().await.map_err(network_fault)?;
            let (body, status) = (body_of(&mut response, FILE_BYTES).await?, response.status());
            if status.is_success() {
                return Ok(body);
            }
            Err(Fault::of_response(
                status.as_u16(),
                retry_after(response.headers()),
                &String::from_utf8_lossy(&body),
            ))
        };
        self.wait(work, cancel)
    }

    fn wait<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T, Fault>> + Send + 'static,
        cancel: &Cancel,
    ) -> Option<Result<T, Fault>> {
        let (timeout, (sender, receiver)) = (self.timeout, mpsc::channel());
        let task = self.runtime.as_ref()?.spawn(async move {
            let result = tokio::time::timeout(timeout, work).await;
            let _ = sender.send(result.unwrap_or(Err(Fault::Timeout(timeout))));
        });
        loop {
            match receiver.recv_timeout(CANCEL_POLL) {
                Ok(result) => return Some(result),
                Err(RecvTimeoutError::Disconnected) => {
                    return Some(Err(Fault::Broken("the HTTP task died".to_owned())));
                }
                Err(RecvTimeoutError::Timeout) if cancel.is_cancelled() => {
                    task.abort();
                    return None;
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

impl Drop for Transport {
    fn drop(&mut self) {
        // A plain drop would wait for a stuck name lookup, and panics in asynchronous code.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// Sends `request`. Only a successful reply that is JSON goes back to the library.
async fn exchange(
    http: &reqwest::Client,
    request: reqwest::Request,
) -> Result<reqwest::Response, Fault> {
    let mut response = http.execute(request).await.map_err(network_fault)?;
    let body = body_of(&mut response, REPLY_BYTES).await?;
    // A token limit can cut a character in half.
    let body =
        plain_json(String::from_utf8_lossy(&body).trim_start_matches('\u{feff}')).into_owned();
    let status = response.status();
    if status.is_success() && serde_json::from_str::<Value>(&body).is_ok() {
        return Ok(http::Response::new(body).into());
    }
    Err(Fault::of_response(status.as_u16(), retry_after(response.headers()), &body))
}

async fn body_of(response: &mut reqwest::Response, most: usize) -> Result<Vec<u8>, Fault> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(network_fault)? {
        if body.len() + chunk.len() > most {
            return Err(Fault::TooLarge);
        }
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}

fn into_fault(error: OpenAIError) -> Fault {
    match error {
        OpenAIError::Boxed(error) => match error.downcast::<Fault>() {
            Ok(fault) => *fault,
            Err(error) => Fault::Broken(error.to_string()),
        },
        error => Fault::Broken(error.to_string()),
    }
}

fn network_fault(error: reqwest::Error) -> Fault {
    let kind = if error.is_connect() { Fault::NoConnection } else { Fault::Broken };
    kind(causes(&error.without_url()))
}

/// An error with its sources, which hold the part that helps.
fn causes(error: &dyn Error) -> String {
    let chain = std::iter::successors(Some(error), |&error| error.source());
    let text = chain.map(ToString::to_string).collect::<Vec<_>>().join(": ");
    match text.to_lowercase().contains("certificate") {
        true => text + "; install the system's ca-certificates, or name a bundle in SSL_CERT_FILE",
        false => text,
    }
}

/// `Retry-After`, which is a number of seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let value = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    match value.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => httpdate::parse_http_date(value).ok()?.duration_since(SystemTime::now()).ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_of_certificates_says_where_they_come_from() {
        let advises = |text: &str| causes(&std::io::Error::other(text)).contains("SSL_CERT_FILE");
        assert!(
            advises("invalid peer certificate: UnknownIssuer") && !advises("connection refused")
        );
    }

    fn wait(value: &str) -> Option<Duration> {
        retry_after(&HeaderMap::from_iter([(RETRY_AFTER, value.parse().unwrap())]))
    }

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        assert_eq!(wait("2"), Some(Duration::from_secs(2)));
        assert_eq!(wait("0.5"), Some(Duration::from_millis(500)));
        let later = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(1000));
        assert!((900..=1000).contains(&wait(&later).unwrap().as_secs()));
        for useless in ["-1", "NaN", "1e999", "soon", "Wed, 21 Oct 2015 07:28:00 GMT"] {
            assert_eq!(wait(useless), None, "{useless}");
        }
    }
}
