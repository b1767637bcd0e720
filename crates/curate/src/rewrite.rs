//! Asking a model for shorter labels.

use loopmint_llm::{Client, LlmError, Message, Reply, Request, task};
use loopmint_process::Cancel;
use loopmint_store::Id;
use loopmint_syntax::Located;

use crate::site::Site;

/// A label as short as this is not worth a request.
pub(crate) const SHORT_CHARS: usize = 20;
const SAMPLES: u32 = 4;

const INSTRUCTIONS: &str = "You shorten loop invariants of C programs. The invariant holds at the \
start of a loop's body. Give a shorter or more general one that also holds there and is still \
strong enough to prove the program's assertion. It must be one C expression without side effects, \
over variables that are in scope. End your reply with one line of the form\n";

/// Where replies are kept, so that none is paid for twice.
pub trait Replies {
    /// The reply that was kept for `question`.
    fn recall(&self, question: &Id) -> Option<Reply>;
    /// Keeps `reply` as the one to `question`.
    fn keep(&self, question: &Id, reply: &Reply);
}

/// What the model proposes for `label`: at its line and shorter than it, the shortest first.
pub(crate) fn proposals(
    client: &Client,
    replies: Option<&dyn Replies>,
    program: &str,
    site: &Site<'_>,
    label: &Located,
    cancel: &Cancel,
) -> Result<Vec<Located>, LlmError> {
    let form = task::answer(&Located::new(label.line, "PREDICATE"));
    let lines = program.lines().zip(1..).map(|(text, number)| format!("{text} // line {number}\n"));
    let question =
        format!("{}\nThe invariant so far:\n{}", lines.collect::<String>(), task::answer(label));
    let id = Id::of_parts([&client.endpoint().model, &question]);
    let messages = vec![Message::system(format!("{INSTRUCTIONS}{form}")), Message::user(question)];
    let request = Request { samples: SAMPLES, seed: Some(0), ..Request::new(messages) };
    let ask = || {
        let reply = client.complete(&request, cancel)?;
        replies.inspect(|replies| replies.keep(&id, &reply));
        Ok(reply)
    };
    let choices = match replies.and_then(|replies| replies.recall(&id)).map_or_else(ask, Ok) {
        Ok(reply) => reply.choices,
        // It would be refused again, and the label is good as it is.
        Err(LlmError::Refused(_)) => Vec::new(),
        Err(error) => return Err(error),
    };
    let answers = choices
        .iter()
        .filter(|it| !it.truncated)
        .filter_map(|it| task::parse_answer(&it.text).ok());
    // Printing it our way keeps the corpus in one style, and squeezing out blanks gains nothing.
    let answers = answers.filter_map(|it| {
        let expr = site.parse(&it.predicate).filter(|_| it.line == label.line)?;
        Some(Located::new(it.line, format!("{expr:#}")))
    });
    let is_shorter = |it: &Located| it.predicate.len() < label.predicate.len();
    let mut shorter: Vec<_> = answers.filter(is_shorter).collect();
    shorter.sort_by_key(|it| (it.predicate.len(), it.clone()));
    shorter.dedup();
    Ok(shorter)
}
