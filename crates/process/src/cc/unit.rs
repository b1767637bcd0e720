//! Makes one self-contained text of a program, so that the compiler opens no file.

use std::collections::HashSet;
use std::fmt::Write;
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use loopmint_syntax::{limits, names};

use super::PROGRAM;
use super::directives::{Joined, directives, possible_names, skip_space};

static HEADERS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/include");

/// Marks an `#error` that stands in place of a directive that would read a file.
pub(super) const REFUSED: &str = "__loopmint_refused";

const READS_A_FILE: [&str; 5] = ["include", "include_next", "import", "embed", "__include_macros"];

const PRELUDE: &str = "\
#undef linux
#undef unix
#undef __has_include
#undef __has_include_next
#undef __has_embed
#define NULL ((void *)0)
";

/// `source` with its standard headers written out, and every other inclusion made an error.
pub(super) fn assemble(source: &str) -> Result<String, String> {
    if source.len() > limits::EXPANDED_BYTES {
        return Err(format!("the program is larger than {} bytes", limits::EXPANDED_BYTES));
    }
    let mut unit = format!("{PRELUDE}#define __LOOPMINT_ASSERT {}\n", names::OWN_ASSERT);
    write_file(&mut unit, PROGRAM, &plain_lines(source))?;
    Ok(refuse_inclusions(&unit))
}

/// To a compiler a lone CR ends a line and a NUL is a blank, so either could hide a directive.
pub(super) fn plain_lines(source: &str) -> String {
    let source = source.trim_start_matches('\u{feff}');
    source.replace("\r\n", "\n").replace('\r', "\n").replace('\0', " ")
}

/// Line markers call a header `stdio.h@3` if the user's line 3 includes it.
pub(super) fn including_line(file: &str) -> Option<u32> {
    file.rsplit_once('@')?.1.parse().ok()
}

fn write_file(unit: &mut String, file: &str, source: &str) -> Result<(), String> {
    let joined = Joined::new(source);
    let text = &joined.text;
    let mark = |unit: &mut String, line: usize| {
        let _ = writeln!(unit, "#line {line} \"{file}\"");
    };
    mark(unit, 1);
    let (mut copied, mut line, mut shifted) = (0, 1, false);
    for directive in directives(text) {
        let name = &text[directive.name.clone()];
        let operand = &text[skip_space(text, directive.name.end).min(directive.span.end)..];
        let header = (name == "include").then(|| standard_header(operand)).flatten();
        let renumbers = name == "line" || name.starts_with(|c: char| c.is_ascii_digit());
        // A `#line` in a branch that is skipped has no effect, so the next branch needs its own.
        let resumes = shifted && (name == "endif" || name.starts_with("el"));
        if header.is_none() && !renumbers && !resumes {
            continue;
        }
        if renumbers && !shifted && text.contains("__LINE__") {
            return Err("a program may not both set its line numbers and use __LINE__".into());
        }
        let (start, end) = (joined.original(directive.span.start), directive.span.end);
        let end = joined.original(end);
        unit.push_str(&source[copied..if resumes { end } else { start }]);
        unit.push('\n');
        if let Some((name, contents)) = header {
            let own = || (line + source[copied..start].matches('\n').count()) as u32;
            let including = including_line(file).unwrap_or_else(own);
            write_file(unit, &format!("{name}@{including}"), contents)?;
        }
        if unit.len() > 2 * limits::EXPANDED_BYTES {
            return Err(format!("the program expands past {} bytes", limits::EXPANDED_BYTES));
        }
        let next = source.len().min(end + 1);
        line += source[copied..next].matches('\n').count();
        mark(unit, line);
        (copied, shifted) = (next, true);
    }
    unit.push_str(&source[copied..]);
    if !unit.ends_with('\n') {
        unit.push('\n');
    }
    Ok(())
}

/// The name and text of the built-in header that `operand` starts by naming.
fn standard_header(operand: &str) -> Option<(&str, &'static str)> {
    let close = match operand.chars().next()? {
        '<' => '>',
        '"' => '"',
        _ => return None,
    };
    let (name, _) = operand[1..].lines().next()?.split_once(close)?;
    Some((name, HEADERS.get_file(name)?.contents_utf8()?))
}

pub(super) fn is_defined_by_a_header(name: &str) -> bool {
    fn texts(folder: &'static Dir<'_>) -> Vec<&'static str> {
        let own = folder.files().filter_map(|file| file.contents_utf8());
        own.chain(folder.dirs().flat_map(texts)).collect()
    }
    static DEFINED: LazyLock<HashSet<&str>> = LazyLock::new(|| {
        let definitions =
            texts(&HEADERS).into_iter().flat_map(|text| text.split("#define ").skip(1));
        definitions.filter_map(|it| it.split([' ', '(', '\n']).next()).collect()
    });
    DEFINED.contains(name)
}

/// An `#error` does no harm in a comment or a skipped branch, where a file may well be named.
fn refuse_inclusions(unit: &str) -> String {
    let joined = Joined::new(unit);
    let mut safe = String::with_capacity(unit.len());
    let mut copied = 0;
    for name in possible_names(&joined.text) {
        if READS_A_FILE.contains(&&joined.text[name.clone()]) {
            let (start, end) = (joined.original(name.start), joined.original(name.end - 1) + 1);
            let splices = "\\\n".repeat(unit[start..end].matches('\n').count());
            let _ = write!(safe, "{}error {REFUSED} {splices}", &unit[copied..start]);
            copied = end;
        }
    }
    safe + &unit[copied..]
}
