//! The task format of Wonda (arXiv 2603.15510): a marker in each loop, and an answer in JSON.

use loopmint_syntax::{Source, SyntaxError};
use serde::Deserialize;
use serde_json::json;

use super::answer::{AnswerError, after_thinking, typed};
use super::reading::Answer;

/// The name of the marker at the point `line`. They count from 1, in the order of the lines.
pub fn marker(program: &Source, line: u32) -> String {
    let earlier = program.points().into_iter().filter(|point| *point < line).count();
    format!("INVARIANT_MARKER_{}", earlier + 1)
}

/// The program as Wonda's models know it.
pub(super) fn marked(program: &Source) -> Result<String, SyntaxError> {
    let call = |line| (line, format!("{}();", marker(program, line)));
    program.bare(&program.points().into_iter().map(call).collect::<Vec<_>>())
}

/// The assistant's message for `predicate` at this marker.
pub fn answer(marker: &str, predicate: &str) -> String {
    format!("```json\n{{\"marker\": {}, \"content\": {}}}\n```", json!(marker), json!(predicate))
}

#[derive(Deserialize)]
struct Object {
    marker: String,
    content: String,
}

/// Finds the answer for the point `line` in a reply. Of several objects the last counts.
pub fn read_reply(reply: &str, program: &Source, line: u32) -> Result<Answer, AnswerError> {
    let text = after_thinking(reply)?;
    if text.trim().is_empty() {
        return Err(AnswerError::Empty);
    }
    let object = |(at, _)| {
        let key = text[at + 1..].trim_start();
        let is_likely = key.starts_with("\"marker\"") || key.starts_with("\"content\"");
        let mut values = serde_json::Deserializer::from_str(&text[at..]).into_iter::<Object>();
        is_likely.then(|| values.next()?.ok())?
    };
    let found = text.rmatch_indices('{').find_map(object).ok_or(AnswerError::NoObject)?;
    match found.marker.trim() == marker(program, line) {
        true => Ok(Answer { line, clauses: vec![typed(&found.content)] }),
        false => Err(AnswerError::OtherMarker),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROGRAM: &str = "\
#include <assert.h>
#define STEP -2
extern void abort(void);
struct pair { int a; };
void reach_error(void) { abort(); }
void assume_abort_if_not(int c) { if (!c) abort(); }
int main(void) {
    char n = __VERIFIER_nondet_char(); /* any */
    assume_abort_if_not(n > 0);
    while (n) {
        for (;;) {
        }
        n = n-STEP;
    }
    if (n) reach_error();
}
";

    #[test]
    fn each_loop_starts_with_its_marker() {
        let printed = "\
struct pair { int a; };
int main(void) {
  char n = (char) rand();
  assume(n > 0);
  while (n) {
    INVARIANT_MARKER_1();
    for (;;) {
      INVARIANT_MARKER_2();
    }
    n = n- -2;
  }
  if (n) assert(0);
}";
        assert_eq!(marked(&Source::parse(PROGRAM).unwrap()).unwrap(), printed);
    }

    #[test]
    fn an_answer_is_the_last_object_and_names_the_marker() {
        let program = Source::parse(PROGRAM).unwrap();
        let read = |reply: &str| read_reply(reply, &program, 11).map(|it| it.clauses.concat());
        let right = answer("INVARIANT_MARKER_2", "n != '{'");
        for reply in [
            right.clone(),
            right.replace("```json", "").replace("```", ""),
            format!("<think>{{</think>{} No: {right} {{done}}", answer("INVARIANT_MARKER_2", "0")),
        ] {
            assert_eq!(read(&reply).as_deref(), Ok("n != '{'"), "{reply}");
        }
        assert_eq!(read(&answer("INVARIANT_MARKER_1", "1")), Err(AnswerError::OtherMarker));
        assert_eq!(read(&right[..30]), Err(AnswerError::NoObject));
    }
}
