//! Where requests go, and the limits on them.

use std::time::Duration;

use reqwest::Url;

use crate::{LlmError, Request, Spent, Usage};

/// OpenAI's own server.
pub const DEFAULT_BASE_URL: &str = "https://api.openai.com/v1";

/// The environment variable that holds the key, unless another is named.
pub const DEFAULT_KEY_VARIABLE: &str = "OPENAI_API_KEY";

/// What an estimate takes for the length of an answer that has no limit.
const USUAL_OUTPUT_TOKENS: u32 = 1000;

/// What a million tokens cost, in any currency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prices {
    /// The price of a million input tokens.
    pub input: f64,
    /// The price of a million output tokens.
    pub output: f64,
}

impl Prices {
    /// What `usage` costs.
    pub fn cost(self, usage: Usage) -> f64 {
        (usage.input_tokens as f64 * self.input + usage.output_tokens as f64 * self.output) / 1e6
    }
}

/// A model on a server. It holds the name of the key's variable, never the key.
#[derive(Clone, Debug, PartialEq)]
pub struct Endpoint {
    /// The address in front of `/chat/completions`.
    pub base_url: String,
    /// The model's name on that server.
    pub model: String,
    /// The environment variable that holds the key.
    pub key_variable: String,
    /// The most requests in flight.
    pub concurrency: usize,
    /// The most attempts that may start in a minute. They are spaced evenly.
    pub requests_per_minute: Option<f64>,
    /// The limit on one attempt.
    pub timeout: Duration,
    /// How often a request is sent again after a fault that may pass.
    pub retries: u32,
    /// The wait before the first retry. It doubles with each one.
    pub first_wait: Duration,
    /// The longest wait before a retry, whatever `Retry-After` says.
    pub longest_wait: Duration,
    /// The prices that costs are worked out from.
    pub prices: Prices,
    /// No request starts once this much is spent.
    pub max_cost: Option<f64>,
    /// No request starts once this many tokens are used.
    pub max_tokens: Option<u64>,
}

impl Endpoint {
    /// `model` at `base_url`, with the default limits and no budget.
    pub fn new(base_url: impl Into<String>, model: impl Into<String>) -> Self {
        Self {
            base_url: base_url.into(),
            model: model.into(),
            key_variable: DEFAULT_KEY_VARIABLE.to_owned(),
            concurrency: 8,
            requests_per_minute: None,
            timeout: Duration::from_secs(600),
            retries: 10,
            first_wait: Duration::from_millis(500),
            longest_wait: Duration::from_secs(60),
            prices: Prices::default(),
            max_cost: None,
            max_tokens: None,
        }
    }

    /// What `request` would use if every answer ran to its limit, or to 1,000 tokens without one.
    pub fn estimate(&self, request: &Request) -> Spent {
        let answer = request.max_output_tokens.unwrap_or(USUAL_OUTPUT_TOKENS);
        let usage = Usage {
            input_tokens: request.estimated_input_tokens(),
            output_tokens: u64::from(answer) * u64::from(request.samples),
        };
        Spent { requests: 1, usage, cost: self.prices.cost(usage) }
    }

    /// Checks the settings, and gives the base URL as requests will use it.
    pub(crate) fn checked_url(&self) -> Result<Url, LlmError> {
        let wrong = |cause: &str| Err(LlmError::Settings(cause.to_owned()));
        let is_amount = |amount: f64| amount.is_finite() && amount >= 0.0;
        if self.model.trim().is_empty() {
            return wrong("the model's name is empty; give the one that the server lists");
        }
        if !(1..=4096).contains(&self.concurrency) {
            return wrong("the concurrency must be from 1 to 4096");
        }
        if self.requests_per_minute.is_some_and(|rate| !(rate.is_finite() && rate >= 0.01)) {
            return wrong("the number of requests a minute must be at least 0.01");
        }
        if !(is_amount(self.prices.input) && is_amount(self.prices.output))
            || self.max_cost.is_some_and(|cost| !is_amount(cost))
        {
            return wrong("prices and the cost limit must be numbers, and not negative");
        }
        if self.max_cost.is_some() && self.prices == Prices::default() {
            return wrong("a cost limit needs prices; give --input-price and --output-price");
        }

        // The address is not quoted in these messages, since it may hold a secret.
        let base = self.base_url.trim().trim_end_matches('/');
        let base = base.strip_suffix("/chat/completions").unwrap_or(base);
        let Some(url) = Url::parse(base).ok().filter(|u| matches!(u.scheme(), "http" | "https"))
        else {
            return wrong("the base URL must be an address such as http://localhost:8000/v1");
        };
        if url.query().is_some_and(|query| query.contains("api-version")) {
            return wrong(
                "the base URL must have no query; for Azure, give \
                 https://NAME.openai.azure.com/openai/v1, and the deployment as --model",
            );
        }
        let has_login = !url.username().is_empty() || url.password().is_some();
        if has_login || url.query().is_some() || url.fragment().is_some() {
            return wrong(
                "the base URL must have no login, query or fragment; \
                 a key belongs in the variable that --api-key-env names",
            );
        }
        Ok(url)
    }
}
