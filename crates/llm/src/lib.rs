//! An OpenAI-compatible client with retries, rate limits and budgets.
