//! The wording around a program, which users can replace.

use std::path::Path;

use minijinja::{AutoEscape, Environment, UndefinedBehavior, context};

use super::Style;

const SYSTEM: &str = "task_system.jinja";
const USER: &str = "task_user.jinja";
const BUILT_IN: [&str; 2] = [
    include_str!("../../templates/task_system.jinja"),
    include_str!("../../templates/task_user.jinja"),
];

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
        "{USER} must show {{{{ program }}}} and {{{{ points }}}} once, each on a line of its own, \
         and no other line may end in `// line N` or read `After line N`"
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
}

impl Default for Templates {
    fn default() -> Self {
        Self::new(BUILT_IN[0], BUILT_IN[1]).expect("the built-in templates are tested")
    }
}

impl Templates {
    /// Reads `task_system.jinja` and `task_user.jinja`. One that is absent stays built in.
    pub fn from_folder(folder: &Path) -> Result<Self, TemplateError> {
        if !folder.is_dir() {
            return Err(TemplateError::Read(format!("{} is not a folder", folder.display())));
        }
        let read = |name: &str, built_in: &str| match folder.join(name) {
            path if path.exists() => loopmint_process::read_text(&path)
                .map_err(|error| TemplateError::Read(error.to_string())),
            _ => Ok(built_in.to_owned()),
        };
        Self::new(&read(SYSTEM, BUILT_IN[0])?, &read(USER, BUILT_IN[1])?)
    }

    /// Both templates' text, by which a change of wording is noticed.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn new(system: &str, user: &str) -> Result<Self, TemplateError> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_trim_blocks(true);
        environment.add_template_owned(SYSTEM, system.to_owned())?;
        environment.add_template_owned(USER, user.to_owned())?;
        let templates = Self { environment, text: format!("{system}\0{user}") };
        // A faulty template should stop a run before its first hour, not after.
        templates.system(&Style::default())?;
        templates.user("{ // line 1\n} // line 2", "After line 1", &Style::default())?;
        Ok(templates)
    }

    pub(super) fn system(&self, style: &Style) -> Result<String, TemplateError> {
        let Style { chain_of_thought, before_loops, .. } = style;
        let template = self.environment.get_template(SYSTEM)?;
        Ok(template.render(context! { chain_of_thought, before_loops })?)
    }

    pub(super) fn user(
        &self,
        program: &str,
        points: &str,
        style: &Style,
    ) -> Result<String, TemplateError> {
        let Style { chain_of_thought, before_loops, .. } = style;
        let template = self.environment.get_template(USER)?;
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
            assert!(matches!(Templates::new("", user), Err(TemplateError::Format)), "{user}");
        }
    }

    #[test]
    fn a_misspelt_variable_is_reported_with_its_file() {
        let error = Templates::new("", "{{ programme }}").unwrap_err().to_string();
        assert!(error.contains("task_user.jinja:1"), "{error}");
    }
}
