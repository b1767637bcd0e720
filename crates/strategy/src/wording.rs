//! What a strategy says beyond the task's own question, which users can replace.

use std::path::Path;

use loopmint_llm::task::TemplateError;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};

use crate::Strategy;

/// A strategy's Jinja template. Its variable `step` says which of its messages is wanted.
#[derive(Clone, Debug)]
pub(crate) struct Wording {
    environment: Environment<'static>,
    name: String,
    text: String,
}

impl Wording {
    pub fn new(strategy: Strategy, folder: Option<&Path>) -> Result<Self, TemplateError> {
        let name = format!("{strategy}.jinja");
        let text = match folder.map(|folder| folder.join(&name)).filter(|path| path.exists()) {
            Some(path) => loopmint_process::read_text(&path)
                .map_err(|error| TemplateError::Read(error.to_string()))?,
            None => built_in(strategy).to_owned(),
        };
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_trim_blocks(true);
        environment.add_template_owned(name.clone(), text.clone())?;
        Ok(Self { environment, name, text })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn render(&self, values: Value) -> Result<String, TemplateError> {
        Ok(self.environment.get_template(&self.name)?.render(values)?.trim().to_owned())
    }
}

fn built_in(strategy: Strategy) -> &'static str {
    match strategy {
        Strategy::Quokka => "",
        Strategy::Lemur => include_str!("../templates/lemur.jinja"),
        Strategy::Loopy => include_str!("../templates/loopy.jinja"),
        Strategy::Lam4inv => include_str!("../templates/lam4inv.jinja"),
        Strategy::Clause2inv => include_str!("../templates/clause2inv.jinja"),
    }
}
