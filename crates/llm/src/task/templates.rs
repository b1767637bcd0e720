//! The wording around a program, which users can replace.

use std::path::Path;

use minijinja::{AutoEscape, Environment, UndefinedBehavior, context};
use serde::{Deserialize, Serialize};

use super::Style;

/// What a model is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Task {
    /// One invariant, at a point of its choice, as in the paper.
    #[default]
    Loop,
    /// An invariant for each loop that needs one.
    Proof,
    /// The invariant at one marker, in [Wonda's format](super::wonda).
    Wonda,
}

impl Task {
    /// The name and built-in text of its system and user templates.
    fn templates(self) -> [(&'static str, &'static str); 2] {
        macro_rules! template {
            ($name:literal) => {
                ($name, include_str!(concat!("../../templates/", $name)))
            };
        }
        match self {
            Self::Loop => [template!("task_system.jinja"), template!("task_user.jinja")],
            Self::Proof => [template!("proof_system.jinja"), template!("proof_user.jinja")],
            Self::Wonda => [template!("wonda_system.jinja"), template!("wonda_user.jinja")],
        }
    }
}

impl std::str::FromStr for Task {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        serde_json::from_value(text.into()).map_err(|_| "expected loop, proof or wonda")
    }
}

/// Why a prompt could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TemplateError {
    /// A template could not be read.
    #[error("{0}")]
    Read(String),
    /// A template is not valid Jinja, or names an unknown variable.
    #[error("cannot render the prompt: {0}")]
    Render(String),
    /// The user message would not be in the task's format.
    #[error(
        "the user template must show {{{{ program }}}} and {{{{ points }}}} once, each on a line of \
         its own, and no other line may end in `// line N` or read `After line N`"
    )]
    Format,
    /// More examples were asked for than there are.
    #[error("{asked} examples were asked for, but there are only {available}")]
    TooManyShots {
        /// The number asked for.
        asked: usize,
        /// The number built in.
        available: usize,
    },
}

impl From<minijinja::Error> for TemplateError {
    fn from(error: minijinja::Error) -> Self {
        Self::Render(error.to_string())
    }
}

/// The Jinja templates of the system and user messages.
#[derive(Clone, Debug)]
pub struct Templates {
    environment: Environment<'static>,
    text: String,
    task: Task,
}

impl Default for Templates {
    fn default() -> Self {
        Self::for_task(Task::Loop, None).expect("the built-in templates are tested")
    }
}

impl Templates {
    /// Reads `task_system.jinja` and `task_user.jinja`. One that is absent stays built in.
    pub fn from_folder(folder: &Path) -> Result<Self, TemplateError> {
        Self::for_task(Task::Loop, Some(folder))
    }

    /// The templates of `task`, from `folder` where it has them. Their names begin with `task_`,
    /// `proof_` or `wonda_`.
    pub fn for_task(task: Task, folder: Option<&Path>) -> Result<Self, TemplateError> {
        if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
            return Err(TemplateError::Read(format!("{} is not a folder", folder.display())));
        }
        let read = |(name, built_in): (&str, &str)| match folder.map(|folder| folder.join(name)) {
            Some(path) if path.exists() => loopmint_process::read_text(&path)
                .map_err(|error| TemplateError::Read(error.to_string())),
            _ => Ok(built_in.to_owned()),
        };
        let [system, user] = task.templates().map(read);
        Self::new(task, &system?, &user?)
    }

    /// The task that they put.
    pub fn task(&self) -> Task {
        self.task
    }

    /// Both templates' text, by which a change of wording is noticed.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn new(task: Task, system: &str, user: &str) -> Result<Self, TemplateError> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_trim_blocks(true);
        let [(system_name, _), (user_name, _)] = task.templates();
        environment.add_template_owned(system_name, system.to_owned())?;
        environment.add_template_owned(user_name, user.to_owned())?;
        let templates = Self { environment, text: format!("{system}\0{user}"), task };
        // A faulty template should stop a run before its first hour, not after.
        templates.system(&Style::default())?;
        templates.user("{ // line 1\n} // line 2", "After line 1", &Style::default())?;
        Ok(templates)
    }

    pub(super) fn system(&self, style: &Style) -> Result<String, TemplateError> {
        let Style { chain_of_thought, before_loops, .. } = style;
        let template = self.environment.get_template(self.task.templates()[0].0)?;
        Ok(template.render(context! { chain_of_thought, before_loops })?)
    }

    pub(super) fn user(
        &self,
        program: &str,
        points: &str,
        style: &Style,
    ) -> Result<String, TemplateError> {
        let Style { chain_of_thought, before_loops, .. } = style;
        let template = self.environment.get_template(self.task.templates()[1].0)?;
        if self.task == Task::Wonda {
            return Ok(template.render(context! { program, marker => points, chain_of_thought })?);
        }
        let text = template.render(context! { program, points, chain_of_thought, before_loops })?;
        // Readers of a row rebuild the program and its points from the lines that look like them.
        let shown = |is_one: fn(&str) -> bool| text.split('\n').filter(move |line| is_one(line));
        if shown(is_numbered).eq(program.lines()) && shown(is_point).eq(points.lines()) {
            Ok(text)
        } else {
            Err(TemplateError::Format)
        }
    }
}

fn before_number(line: &str) -> Option<&str> {
    Some(line.trim_end_matches(|c: char| c.is_ascii_digit())).filter(|rest| rest.len() < line.len())
}

fn is_numbered(line: &str) -> bool {
    before_number(line).is_some_and(|rest| rest.ends_with("// line "))
}

fn is_point(line: &str) -> bool {
    before_number(line) == Some("After line ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_wording_that_breaks_the_format() {
        for user in [
            "{{ program }}",
            "Code: {{ program }}\n{{ points }}",
            "{{ program }}\n{{ points }}.",
            "{{ program }}\n{{ points }}\nFor instance\nAfter line 7",
            "Lines look like x = 1; // line 4\n{{ program }}\n{{ points }}",
        ] {
            assert!(
                matches!(Templates::new(Task::Loop, "", user), Err(TemplateError::Format)),
                "{user}"
            );
        }
    }

    #[test]
    fn a_misspelt_variable_is_reported_with_its_file() {
        let error = Templates::new(Task::Loop, "", "{{ programme }}").unwrap_err().to_string();
        assert!(error.contains("task_user.jinja:1"), "{error}");
    }
}
