//! Notices a prompt that the server cut to fit its context, as Ollama does in silence.

use crate::Message;

/// No server's context is shorter.
const SHORTEST_CONTEXT: u64 = 1000;
/// Code takes two to four bytes a token, and prose under five.
const MOST_BYTES_A_TOKEN: u64 = 6;

/// What a user can do about such prompts.
pub const CUT_PROMPT_ADVICE: &str = "raise the server's context length (for Ollama, \
    OLLAMA_CONTEXT_LENGTH), which a request cannot do, and use a new --out";

/// Whether `counted` is far too few tokens for all of `messages`.
pub fn seems_cut(messages: &[Message], counted: u64) -> bool {
    // A long run of blanks or dashes may be a single token.
    let bytes = |it: &Message| it.content.as_bytes().chunk_by(|a, b| a == b).count() as u64;
    counted >= SHORTEST_CONTEXT
        && messages.iter().map(bytes).sum::<u64>() / MOST_BYTES_A_TOKEN > counted
}
