//! Takes C programs out of a model's answer.

use loopmint_llm::Choice;
use loopmint_syntax::Source;

/// Why an answer gave no program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoProgram {
    /// The token limit cut it short before a program was complete.
    #[error("the answer was cut short; raise --max-output-tokens")]
    Truncated,
    /// It holds no C text with a `main`.
    #[error("the answer holds no C program")]
    Missing,
}

impl NoProgram {
    /// A short name to count it by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Truncated => "truncated",
            Self::Missing => "no-program",
        }
    }
}

/// Each program in `choice`, once. Whether it compiles is for later stages to say.
pub fn programs_in(choice: &Choice) -> Result<Vec<String>, NoProgram> {
    let text = choice.text.replace("\r\n", "\n").replace('\r', "\n");
    let mut blocks = fenced_blocks(&text);
    if blocks.is_empty() && has_main(&text) && Source::parse(&text).is_ok() {
        blocks.push(Block { text: format!("{}\n", text.trim()), ..Block::default() });
    }
    blocks.retain(|block| block.is_c() && (block.is_closed || !choice.truncated));

    let (mut programs, mut pieces) = (Vec::new(), Vec::new());
    for block in blocks {
        if !has_main(&block.text) {
            pieces.push(block.text);
            continue;
        }
        let program = with_needed(std::mem::take(&mut pieces), block.text);
        if !programs.contains(&program) {
            programs.push(program);
        }
    }
    match programs.is_empty() {
        false => Ok(programs),
        true if choice.truncated => Err(NoProgram::Truncated),
        true => Err(NoProgram::Missing),
    }
}

#[derive(Default)]
struct Block {
    language: String,
    text: String,
    is_closed: bool,
}

impl Block {
    fn is_c(&self) -> bool {
        matches!(&*self.language, "" | "c" | "c99" | "c11" | "h" | "cpp" | "c++")
    }
}

/// Markdown's fenced blocks, and what models write for them: a fence may open at the end of a
/// sentence, and close at the end of a line of code.
fn fenced_blocks(text: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        let Some((fence, language)) = opening(line) else { continue };
        let indent = &line[..line.len() - line.trim_start().len()];
        let mut block = Block { language: language.to_lowercase(), ..Block::default() };
        for line in lines.by_ref() {
            let line = line.strip_prefix(indent).unwrap_or(line);
            let before_fence = line.trim_end().strip_suffix(fence);
            let code = before_fence.map(|code| code.trim_end_matches(['`', '~']).trim_end());
            if let Some(code) = code.filter(|code| code.is_empty() || code.ends_with('}')) {
                block.text.extend([code, if code.is_empty() { "" } else { "\n" }]);
                block.is_closed = true;
                break;
            }
            block.text.extend([line, "\n"]);
        }
        blocks.push(block);
    }
    blocks
}

/// The fence that `line` opens, and the language that it names.
fn opening(line: &str) -> Option<(&str, &str)> {
    let mark = if line.trim_start().starts_with("~~~") { '~' } else { '`' };
    let start = line.find(&mark.to_string().repeat(3))?;
    let info = line[start..].trim_start_matches(mark);
    let is_mention = !line[..start].trim().is_empty() && info.trim().contains(' ');
    let language = info.trim().split([' ', ':']).next().unwrap_or_default();
    (!info.contains(mark) && !is_mention).then(|| (&line[start..line.len() - info.len()], language))
}

fn has_main(text: &str) -> bool {
    text.match_indices("main").any(|(at, word)| {
        !text[..at].ends_with(is_name_char) && text[at + word.len()..].trim_start().starts_with('(')
    })
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// `program`, behind those of the earlier blocks that define a function it lacks.
fn with_needed(pieces: Vec<String>, mut program: String) -> String {
    const MOST_PIECES: usize = 8;
    for piece in pieces.into_iter().rev().take(MOST_PIECES) {
        let (Ok(whole), Ok(part)) = (Source::parse(&program), Source::parse(&piece)) else {
            continue;
        };
        let mut names = program.split(|c| !is_name_char(c));
        if names.any(|name| part.defines(name) && !whole.defines(name)) {
            program = format!("{piece}\n{program}");
        }
    }
    program
}
