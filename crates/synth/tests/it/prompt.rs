use loopmint_llm::Choice;
use loopmint_synth::{NoProgram, programs_in, request};

use crate::seed;

const ONE: &str = "int main(void) {\n  return 1;\n}\n";
const TWO: &str = "int main () { return two(); }\n";

fn read(text: &str, truncated: bool) -> Result<Vec<String>, NoProgram> {
    programs_in(&Choice { text: text.to_owned(), truncated })
}

#[test]
fn the_prompt_shows_three_seeds_as_they_are() {
    let seeds = ["a < b && c;", "{{ theme }} {% if %}", "/* ``` */"].map(seed);
    let ask = |index| request(seeds.each_ref(), 5, index);
    let prompt = &ask(0).messages[0].content;
    for seed in &seeds {
        assert!(prompt.contains(&format!("````c\n{}\n````\n", seed.text)), "{prompt}");
    }
    assert_eq!(ask(0), ask(0));
    assert_ne!(ask(0).seed, ask(1).seed);
}

#[test]
fn a_program_is_found_however_it_is_wrapped() {
    let indented: String = ONE.lines().map(|line| format!("   {line}\n")).collect();
    for reply in [
        format!("```c\n{ONE}```"),
        format!("Sure!\n\n```C\n{ONE}```\nIts main (and only) loop is absent."),
        format!("```\n{ONE}```"),
        format!("~~~c\n{ONE}~~~"),
        format!("````c title=\"a.c\"\n{ONE}````"),
        format!("Here it is: ```c\n{}```", ONE.trim_end()),
        format!("I use a ```c block below.\n```c\n{ONE}```"),
        format!("1. The program:\n   ```c\n{indented}   ```"),
        format!("```c\n{ONE}```").replace('\n', "\r\n"),
        format!("```c\n{ONE}"),
        format!(
            "```c\nx += 1;\n```\n```c\n{ONE}```\n```python\ndef main(): pass\n```\n```c\n{ONE}```"
        ),
        ONE.to_owned(),
    ] {
        assert_eq!(read(&reply, false), Ok(vec![ONE.to_owned()]), "{reply}");
    }
}

#[test]
fn several_blocks_are_several_programs_or_pieces_of_one() {
    let helper = "int two(void) { return 2; }\n";
    let reply =
        format!("```c\n{ONE}```\nA helper:\n```c\n{helper}```\nAnd its use:\n```c\n{TWO}```");
    assert_eq!(read(&reply, false), Ok(vec![ONE.to_owned(), format!("{helper}\n{TWO}")]));
}

#[test]
fn truncated_answers_are_counted_as_such() {
    assert_eq!(read("```c\nint main(void) {\n  int x", true), Err(NoProgram::Truncated));
    assert_eq!(read("", true), Err(NoProgram::Truncated));
    assert_eq!(read(&format!("```c\n{ONE}```\n```c\n{TWO}"), true), Ok(vec![ONE.to_owned()]));
    for reply in ["", "I can't write a main(), sorry.", "```c\nint domain(void);\n```", "```é"] {
        assert_eq!(read(reply, false), Err(NoProgram::Missing), "{reply}");
    }
}
