//! The options that name a model and limit its use.

use std::path::Path;
use std::time::Duration;

use loopmint_llm::{Batching, DEFAULT_BASE_URL, DEFAULT_KEY_VARIABLE, Endpoint, Prices};

/// A model on an OpenAI-compatible server.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Model")]
pub struct EndpointOptions {
    /// The model's name on the server
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,

    /// The server's address, in front of /chat/completions
    #[arg(long, value_name = "URL", env = "OPENAI_BASE_URL", hide_env_values = true)]
    #[arg(default_value = DEFAULT_BASE_URL)]
    pub base_url: String,

    /// The environment variable that holds the key
    #[arg(long, value_name = "VARIABLE", default_value = DEFAULT_KEY_VARIABLE)]
    pub api_key_env: String,

    /// The sampling temperature [default: the server's]
    #[arg(long, value_name = "T", value_parser = temperature)]
    pub temperature: Option<f32>,

    /// The longest answer, reasoning included [default: the server's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_output_tokens: Option<u32>,

    /// The most requests in flight
    #[arg(long, value_name = "N", default_value_t = 8)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub concurrency: u16,

    /// The most requests a minute, retries included
    #[arg(long, value_name = "N", value_parser = positive)]
    pub requests_per_minute: Option<f64>,

    /// The limit on one attempt at a request
    #[arg(long, value_name = "SECS", default_value = "600", value_parser = seconds)]
    pub request_timeout: Duration,

    /// How often a request is sent again after a fault that may pass
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub retries: u32,

    /// The price of a million input tokens
    #[arg(long, value_name = "PRICE", value_parser = amount, requires = "output_price")]
    pub input_price: Option<f64>,

    /// The price of a million output tokens
    #[arg(long, value_name = "PRICE", value_parser = amount, requires = "input_price")]
    pub output_price: Option<f64>,

    /// Send no more requests once this much is spent; needs the prices
    #[arg(long, value_name = "COST", value_parser = amount, requires = "input_price")]
    pub max_cost: Option<f64>,

    /// Send no more requests once this many tokens are used, input and output together
    #[arg(long, value_name = "N")]
    pub max_tokens: Option<u64>,
}

impl EndpointOptions {
    /// The endpoint, if a model is named.
    pub fn endpoint(&self) -> Option<Endpoint> {
        Some(Endpoint {
            key_variable: self.api_key_env.clone(),
            concurrency: self.concurrency.into(),
            requests_per_minute: self.requests_per_minute,
            timeout: self.request_timeout,
            retries: self.retries,
            prices: Prices {
                input: self.input_price.unwrap_or_default(),
                output: self.output_price.unwrap_or_default(),
            },
            max_cost: self.max_cost,
            max_tokens: self.max_tokens,
            ..Endpoint::new(&self.base_url, self.model.as_ref()?)
        })
    }
}

/// Requests in batches.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Model")]
pub struct BatchOptions {
    /// Ask through the server's Batch API, which may take a day; give the prices of batches
    #[arg(long, requires = "model")]
    batch: bool,

    /// Only write the batches' requests in DIR/batches, and read the results that you put there
    #[arg(long, requires = "model", conflicts_with = "batch")]
    batch_files: bool,

    /// The most requests in one batch
    #[arg(long, value_name = "N", default_value_t = Batching::MOST_LINES as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    batch_size: u32,
}

impl BatchOptions {
    pub fn is_on(&self) -> bool {
        self.batch || self.batch_files
    }

    /// How the requests of the run in `out` go in batches, if they do.
    pub fn batching(&self, out: &Path) -> Option<Batching> {
        let mut batching = Batching::new(out.join("batches"));
        (batching.is_by_hand, batching.most_lines) = (self.batch_files, self.batch_size as usize);
        self.is_on().then_some(batching)
    }
}

fn amount(text: &str) -> Result<f64, String> {
    let amount = text.trim().parse::<f64>().ok().filter(|x| x.is_finite() && *x >= 0.0);
    amount.ok_or_else(|| "expected a number that is not negative, such as 2.5".to_owned())
}

fn positive(text: &str) -> Result<f64, String> {
    amount(text).ok().filter(|x| *x > 0.0).ok_or_else(|| "expected a number above 0".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(positive(text)?).map_err(|error| error.to_string())
}

fn temperature(text: &str) -> Result<f32, String> {
    let temperature = amount(text).ok().filter(|x| *x <= 2.0);
    temperature.map(|x| x as f32).ok_or_else(|| "expected a number from 0 to 2".to_owned())
}
