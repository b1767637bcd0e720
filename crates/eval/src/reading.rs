//! What a program is asked, and what a reply answers.

use loopmint_llm::task::{self, AnswerError, Task, parse_answer, read_reply};
use loopmint_syntax::{Located, Source, limits};
use loopmint_verify::check::Subject;

use crate::Options;
use crate::responses::{Sample, with_marker};

/// One instance of the task.
pub struct Question {
    /// That of the program, and `#2` for Wonda's second marker.
    pub name: String,
    /// The points that are offered.
    pub points: Vec<u32>,
}

/// Wonda asks about each loop apart. The other tasks have one question for a program.
pub fn questions(name: &str, subject: &Subject, task: Task) -> Vec<Question> {
    if task != Task::Wonda {
        return vec![Question { name: name.to_owned(), points: subject.points() }];
    }
    let markers = subject.source().points().into_iter().zip(1..);
    let offered = markers.filter(|(point, _)| subject.points().contains(point));
    offered.map(|(point, k)| Question { name: with_marker(name, k), points: vec![point] }).collect()
}

/// A reply, and its predicates in the order of their lines or else the name and cause of its fault.
#[derive(Clone, PartialEq)]
pub struct Reading {
    pub response: String,
    pub answer: Result<Vec<Located>, (&'static str, String)>,
}

impl Question {
    /// Reads `sample` as `options` say.
    pub fn read(&self, sample: &Sample, program: &Source, options: &Options) -> Reading {
        self.read_as(sample, program, options.task, options.strict_answers)
    }

    /// Reads `sample` as an answer for all loops, whatever the task.
    pub fn read_whole(&self, sample: &Sample, program: &Source) -> Reading {
        self.read_as(sample, program, Task::Proof, false)
    }

    /// Reads `sample` as the paper does.
    pub fn read_as_the_paper(&self, sample: &Sample, program: &Source) -> Reading {
        self.read_as(sample, program, Task::Loop, true)
    }

    fn read_as(&self, sample: &Sample, program: &Source, task: Task, is_strict: bool) -> Reading {
        let whole = sample.response.as_deref().unwrap_or_default();
        let response = &whole[..whole.floor_char_boundary(limits::REPLY_BYTES)];
        let answers = || match task {
            Task::Wonda => {
                task::wonda::read_reply(response, program, self.points[0]).map(|it| vec![it])
            }
            Task::Proof => read_reply(response, sample.truncated),
            _ => read_reply(response, sample.truncated).map(|mut all| Vec::from_iter(all.pop())),
        };
        let located = |answer: &task::Answer| match answer.clauses.last().filter(|_| is_strict) {
            Some(last) => Ok(Located::new(answer.line, last)),
            None => answer.in_c(program),
        };
        let explain = |error: AnswerError| match sample.truncated && !error.is_about_the_predicate()
        {
            true => ("truncated", "the token limit cut the reply before its answer".to_owned()),
            false => (error.name(), error.to_string()),
        };
        let mut answer = if response.len() < whole.len() {
            Err(("too-long", format!("the reply is longer than {} bytes", limits::REPLY_BYTES)))
        } else if is_strict && task == Task::Loop {
            parse_answer(response).map(|it| vec![it]).map_err(explain)
        } else {
            answers().and_then(|all| all.iter().map(located).collect()).map_err(explain)
        };
        answer.iter_mut().for_each(|predicates: &mut Vec<Located>| predicates.sort());
        Reading { response: response.to_owned(), answer }
    }
}
