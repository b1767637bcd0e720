//! Which strategy asks, and within what.

use std::path::Path;

use loopmint_llm::task::{Style, Task, TemplateError, Templates};
use loopmint_store::Id;
use serde_json::json;

use crate::Strategy;
use crate::wording::Wording;

/// All that shapes a conversation, other than the model and the program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The requests for one program, up to [`Plan::MOST_REQUESTS`]. Each is for one sample.
    pub max_requests: u32,
    /// How the question that opens every request is put.
    pub style: Style,
    /// Whether it leaves out the comments that could give the answer away.
    pub blank_hints: bool,
    /// Without one, that of the strategy's paper.
    pub temperature: Option<f32>,
    /// The longest reply.
    pub max_output_tokens: Option<u32>,
    /// The first repeat's seed.
    pub seed: u64,
    pub(crate) strategy: Strategy,
    pub(crate) templates: Templates,
    pub(crate) wording: Wording,
}

impl Plan {
    /// The budget of one program, unless another is given.
    pub const DEFAULT_REQUESTS: u32 = 32;
    /// The largest budget, and so the distance between the seeds of two repeats.
    pub const MOST_REQUESTS: u32 = 1000;

    /// `strategy` on `task`, in the words of the templates that `folder` has, or else in ours.
    pub fn new(
        strategy: Strategy,
        task: Task,
        folder: Option<&Path>,
    ) -> Result<Self, TemplateError> {
        if task == Task::Wonda {
            return Err(TemplateError::Read(format!("{strategy} cannot ask in Wonda's format")));
        }
        Ok(Self {
            max_requests: Self::DEFAULT_REQUESTS,
            style: Style::default(),
            blank_hints: true,
            temperature: None,
            max_output_tokens: None,
            seed: 0,
            strategy,
            templates: Templates::for_task(task, folder)?,
            wording: Wording::new(strategy, folder)?,
        })
    }

    /// The strategy that asks.
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// A hash of it all.
    pub fn id(&self) -> Id {
        let words = (self.templates.text(), self.wording.text(), &self.style, self.blank_hints);
        let sampling = (self.temperature, self.max_output_tokens, self.seed);
        Id::of(json!([self.strategy, self.max_requests, words, sampling]).to_string())
    }

    pub(crate) fn temperature(&self) -> f32 {
        self.temperature.unwrap_or(match self.strategy {
            Strategy::Lemur | Strategy::Clause2inv => 0.8,
            _ => 0.7,
        })
    }
}
