//! One row, in the form that a trainer reads. Nothing else knows these forms.

use loopmint_llm::Message;
use loopmint_llm::task::answers;
use loopmint_store::Id;
use loopmint_syntax::{DataModel, Located};
use serde::Serialize;

use crate::files::LabelMeta;
use crate::records::Dropout;
use crate::{Format, Settings};

/// What a row asks. A reward needs the program too, and its workers may share no files.
#[derive(Clone, Serialize)]
pub(super) struct Question {
    pub prompt: Vec<Message>,
    pub source: String,
    pub data_model: DataModel,
}

/// A line of `train.jsonl` or `valid.jsonl`. It has no other keys, since trainers reserve some.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Row {
    Messages { messages: Vec<Message> },
    PromptCompletion { prompt: Vec<Message>, completion: [Message; 1] },
    Preference { prompt: Vec<Message>, chosen: [Message; 1], rejected: [Message; 1] },
    Prompt(Question),
}

impl Row {
    pub fn new(
        question: Question,
        labels: &[LabelMeta],
        settings: &Settings,
    ) -> Result<Self, Dropout> {
        let length = |message: &Message| message.content.chars().count() as u64;
        let fits = |answer: u64| {
            let chars = question.prompt.iter().map(length).sum::<u64>() + answer;
            let detail = format!("{chars} characters, and --max-chars is {}", settings.max_chars);
            if chars > settings.max_chars { Err(Dropout::new("too-long", detail)) } else { Ok(()) }
        };
        if settings.prompts_only {
            return fits(0).map(|()| Self::Prompt(question));
        }
        let say = |text: fn(&LabelMeta) -> &String| {
            let labels: Vec<_> = labels.iter().map(|it| Located::new(it.line, text(it))).collect();
            Message::assistant(answers(&labels))
        };
        let chosen = say(|it| &it.predicate);
        let rejected = (settings.format == Format::Preference)
            .then(|| say(|it| it.near_miss.as_ref().unwrap_or(&it.predicate)));
        if rejected.as_ref() == Some(&chosen) {
            return Err(Dropout::new("no-near-miss", ""));
        }
        fits(length(&chosen).max(rejected.as_ref().map_or(0, length)))?;
        let prompt = question.prompt;
        Ok(match (settings.format, rejected) {
            (_, Some(rejected)) => {
                Self::Preference { prompt, chosen: [chosen], rejected: [rejected] }
            }
            (Format::Messages, _) => Self::Messages { messages: [prompt, vec![chosen]].concat() },
            _ => Self::PromptCompletion { prompt, completion: [chosen] },
        })
    }
}

/// Whether the rows of `family` are for validation. No other program has a say in this, so rows
/// keep their side however the corpus grows.
pub(super) fn is_for_validation(family: &Id, fraction: f64) -> bool {
    let place = (family.number() >> 11) as f64 / (1_u64 << 53) as f64;
    place < fraction
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_validation_side_gets_its_share() {
        let families: Vec<_> = (0..4000).map(|number| Id::of(format!("{number}"))).collect();
        let count = |share| families.iter().filter(|id| is_for_validation(id, share)).count();
        assert_eq!((count(0.0), count(1.0)), (0, 4000));
        assert!((160..240).contains(&count(0.05)), "{}", count(0.05));
    }
}
