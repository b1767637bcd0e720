//! The compiler's view of a program and of a predicate in it.

use loopmint_process::cc::{self, CcError};
use loopmint_syntax::{DataModel, Source};

/// Stands around a predicate while it is expanded.
const FENCE: &str = "__loopmint_fence";

/// Whether the preprocessor could do more to `source` than bring in standard headers.
pub fn is_needed(source: &Source) -> bool {
    let text = source.text();
    text.matches('#').count() != source.includes().len()
        || ["%:", "_Pragma", "__LINE__", "__COUNTER__"].iter().any(|word| text.contains(word))
}

/// The program after preprocessing, with every token still on its line. A header's declarations
/// all stand on one line.
pub fn program(source: &Source, model: DataModel) -> Result<String, CcError> {
    let output = cc::preprocess(source.text(), model)?;
    let mut lines = vec![String::new(); source.text().lines().count() + 1];
    let (mut next, mut filled, mut in_program) = (0, 0, false);
    for text in output.lines() {
        if let Some((number, file)) = line_marker(text) {
            in_program = file == cc::PROGRAM;
            next = if in_program { number.saturating_sub(1) } else { next };
            continue;
        }
        if !text.trim().is_empty() {
            // Whatever the markers say, tokens keep their order.
            filled = next.clamp(filled, lines.len() - 1);
            let line = &mut lines[filled];
            if !line.is_empty() && (is_directive(line) || is_directive(text)) {
                let cause = format!("line {}: a pragma shares its line with code", filled + 1);
                return Err(CcError::Rejected(cause));
            }
            line.extend([text, " "]);
        }
        next = next.saturating_add(in_program.into());
    }
    Ok(lines.join("\n"))
}

/// What `predicate` expands to after `line`, if that is one text wherever it stands. It is not if
/// it uses `__LINE__` or `__COUNTER__`, or a macro in it swallows what follows.
pub fn predicate(
    source: &Source,
    model: DataModel,
    line: u32,
    predicate: &str,
) -> Result<Option<String>, CcError> {
    let twice = format!("{FENCE} {predicate}\n{FENCE} {predicate}\n{FENCE}");
    let output = cc::preprocess(&source.insert_after(line, &twice), model)?;
    let code: Vec<&str> = output.lines().filter(|text| line_marker(text).is_none()).collect();
    let code = code.join(" ");
    Ok(match code.split(FENCE).map(str::trim).collect::<Vec<_>>()[..] {
        [_, first, second, _] if first == second => Some(first.to_owned()),
        _ => None,
    })
}

fn is_directive(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// The line and file of `# 12 "program.c"`.
fn line_marker(line: &str) -> Option<(usize, &str)> {
    let (number, rest) = line.strip_prefix("# ")?.split_once(" \"")?;
    Some((number.parse().ok()?, rest.rsplit_once('"')?.0))
}
