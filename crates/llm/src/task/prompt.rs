//! Puts a program and its points into chat messages.

use loopmint_syntax::{Located, Source, SyntaxError};
use serde::{Deserialize, Serialize};

use super::{Task, TemplateError, Templates, answer, answers, examples, wonda};
use crate::{Message, Role};

/// How the model is asked. The default is the form of the corpus's rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Style {
    /// How many worked examples come first, as earlier turns of the chat.
    pub shots: usize,
    /// Whether the model is asked to reason before it answers.
    pub chain_of_thought: bool,
    /// Whether the places just before loops are offered too.
    pub before_loops: bool,
}

/// The lines after which `style` lets an invariant go in a normalized program, in order.
pub fn offered_points(program: &Source, style: &Style) -> Vec<u32> {
    let mut points = program.points();
    if style.before_loops {
        points.extend(program.points_before_loops());
    }
    points.sort_unstable();
    points.dedup();
    points
}

/// The messages that ask for an invariant of `program` after one of the lines `points`.
///
/// For [`Task::Proof`] they ask for all of them, and for [`Task::Wonda`] for the first.
pub fn prompt(
    templates: &Templates,
    program: &str,
    points: &[u32],
    style: &Style,
) -> Result<Vec<Message>, TemplateError> {
    let too_many = TemplateError::TooManyShots { asked: style.shots, available: examples().len() };
    let question = |program: &str, points: &[u32]| {
        let content = if templates.task() == Task::Wonda {
            let unreadable = |error: SyntaxError| TemplateError::Render(error.to_string());
            let source = Source::parse(program).map_err(unreadable)?;
            let marker = wonda::marker(&source, points.first().copied().unwrap_or_default());
            templates.user(&wonda::marked(&source).map_err(unreadable)?, &marker, style)?
        } else {
            templates.user(&numbered(program), &listed(points), style)?
        };
        Ok::<_, TemplateError>(Message { role: Role::User, content })
    };
    let mut messages = vec![Message { role: Role::System, content: templates.system(style)? }];
    for (index, example) in examples().get(..style.shots).ok_or(too_many)?.iter().enumerate() {
        let source = Source::parse(example.program).expect("the examples are tested");
        let (Located { line, predicate }, offered) =
            (&example.label, offered_points(&source, style));
        let (offered, mut content) = match templates.task() {
            Task::Loop => (offered, answer(&example.label)),
            Task::Proof => (offered, answers(&examples::proof(index))),
            Task::Wonda => (vec![*line], wonda::answer(&wonda::marker(&source, *line), predicate)),
        };
        messages.push(question(example.program, &offered)?);
        if style.chain_of_thought {
            content = format!("{}\n\n{content}", example.reasoning);
        }
        messages.push(Message { role: Role::Assistant, content });
    }
    messages.push(question(program, points)?);
    Ok(messages)
}

fn numbered(program: &str) -> String {
    let lines = program.lines().zip(1..).map(|(line, number)| format!("{line} // line {number}"));
    lines.collect::<Vec<_>>().join("\n")
}

fn listed(points: &[u32]) -> String {
    points.iter().map(|line| format!("After line {line}")).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::task::parse_answer;

    #[test]
    fn program_text_is_shown_as_it_is() {
        let program = "int a = 1 < 2; /* {{ points }} */\n\nwhile (a) { // line 9\n}\n";
        let messages = prompt(&Templates::default(), program, &[3], &Style::default()).unwrap();
        assert_eq!(messages.len(), 2);
        assert_eq!(
            messages[1].content,
            "Program:\nint a = 1 < 2; /* {{ points }} */ // line 1\n // line 2\n\
             while (a) { // line 9 // line 3\n} // line 4\n\n\
             Offered points:\nAfter line 3\n\nWhich invariant goes at which point?"
        );
    }

    #[test]
    fn examples_are_earlier_turns_that_answer_at_an_offered_point() {
        let style = Style { shots: examples().len(), chain_of_thought: true, before_loops: false };
        let messages = prompt(&Templates::default(), "", &[], &style).unwrap();
        assert!(messages[0].content.contains("step by step"));
        assert_eq!(messages.len(), 2 + 2 * style.shots);
        for (turn, example) in messages[1..].chunks(2).zip(examples()) {
            assert!(turn[0].content.contains(&format!("\nAfter line {}\n", example.label.line)));
            assert!(turn[1].content.starts_with(&example.reasoning));
            assert_eq!(parse_answer(&turn[1].content).as_ref(), Ok(&example.label));
        }
    }

    #[test]
    fn more_shots_than_examples_is_an_error() {
        let style = Style { shots: 99, ..Style::default() };
        let error = prompt(&Templates::default(), "", &[], &style).unwrap_err();
        assert_eq!(error.to_string(), "99 examples were asked for, but there are only 6");
    }
}
