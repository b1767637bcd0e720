//! The task as a model sees it: the prompt, and the form of the answer.
//!
//! Corpus rows and evaluation prompts both come from here, so they cannot drift apart.
//!
//! ```
//! use loopmint_llm::task::{self, Style, Templates};
//! use loopmint_syntax::Located;
//!
//! let program = "int main() {\n  for (int i = 0; i < 9; i++) {\n  }\n}\n";
//! let messages = task::prompt(&Templates::default(), program, &[2], &Style::default())?;
//! assert!(messages[1].content.contains("\nAfter line 2\n"));
//!
//! let label = Located::new(2, "i >= 0");
//! assert_eq!(task::parse_answer(&task::answer(&label))?, label);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod examples;
mod hints;
mod prompt;
mod reading;
mod templates;
pub mod wonda;

pub use answer::{AnswerError, answer, answers, parse_answer};
pub use examples::{Example, examples};
pub use hints::without_hints;
pub use prompt::{Style, offered_points, prompt};
pub use reading::{Answer, read_reply};
pub use templates::{Task, TemplateError, Templates};
