//! Preprocessing against the built-in headers.

use std::fmt::Write;

use loopmint_process::cc::{CcError, Expanded, Line, compiles, preprocess};
use loopmint_process::{Cancel, Ending, Job, Scratch, run};
use loopmint_syntax::DataModel::{Ilp32, Lp64};

use crate::support::{PATIENCE, shell};

/// The lines of the user's file that hold something, by the numbers that the markers give them.
fn expanded(source: &str) -> Vec<(u32, String)> {
    let (mut lines, mut number, mut ours) = (Vec::new(), 0, false);
    for line in preprocess(source, Lp64).unwrap().lines() {
        if let Some((first, file)) = line.strip_prefix("# ").and_then(|rest| rest.split_once(' ')) {
            (number, ours) = (first.parse().unwrap(), file == "\"program.c\"");
            continue;
        }
        if ours && !line.trim().is_empty() {
            lines.push((number, line.trim().to_owned()));
        }
        number += 1;
    }
    lines
}

fn rejection(result: Result<impl std::fmt::Debug, CcError>) -> String {
    match result {
        Err(CcError::Rejected(cause)) => cause,
        other => panic!("not rejected: {other:?}"),
    }
}

#[test]
fn lines_keep_their_numbers() {
    let source = "#include <stdio.h> /* one\ntwo */\na\n#if 0\n#include <math.h>\n#else\nb\n#endif
#inc\\\nlude \"limits.h\"\nINT_MAX\n# 70 \"other.c\"\nc\n/*\n#include <math.h>\n*/ d\n#line 9\ne";
    let expected = [(3, "a"), (7, "b"), (11, "2147483647"), (13, "c"), (16, "d"), (18, "e")];
    assert_eq!(expanded(source), expected.map(|(line, text)| (line, text.to_owned())));
}

#[test]
fn assert_and_null_are_spelled_out() {
    let source = "#include <assert.h>\nassert(p != NULL);\n#define NDEBUG\n#include <assert.h>\n\
                  assert(x++);";
    let expected = [(2, "__loopmint_assert(!!(p != ((void *)0)));"), (5, "((void)0);")];
    assert_eq!(expanded(source), expected.map(|(line, text)| (line, text.to_owned())));
}

#[test]
fn no_spelling_of_include_reads_a_file() {
    let scratch = Scratch::new().unwrap();
    let file = scratch.path().join("notes.h");
    std::fs::write(&file, "int private_words;\n").unwrap();
    for spelling in [
        "#include \"F\"",
        "#include <F>",
        "#include <../../../../../..F>",
        "  %:  include \"F\"",
        "#/* a\n */include \"F\"",
        "/* a\n */ #include \"F\"",
        "#in\\  \nclu\\\nde \"F\"",
        "#include_next \"F\"",
        "#import \"F\"",
        "#define H \"F\"\n#include H",
        "int a;\r#include \"F\"",
        "\0#\0include \"F\"",
        "\u{feff}#include \"F\"",
        "char *s = R\"(\" /* )\";\n#include \"F\"\n// */",
    ] {
        let source = spelling.replace('F', file.to_str().unwrap());
        let cause = rejection(preprocess(&source, Lp64));
        assert!(cause.contains("only standard headers may be included"), "{spelling}: {cause}");
    }
    let quoted = format!("#line 1 \"{}\"\nint int;", file.display());
    assert!(!rejection(compiles(&quoted, Lp64)).contains("private_words"));
}

#[test]
fn an_include_that_is_not_obeyed_does_no_harm() {
    let source = "// #include \"a.h\"\n/*\n#include \"b.h\"\n*/\n#if 0\n#include <c.h>\n#endif\n\
                  char *s = \"#include <d.h>\";";
    assert_eq!(expanded(source), [(8, "char *s = \"#include <d.h>\";".to_owned())]);
}

#[test]
fn errors_name_the_users_line() {
    let cause = rejection(compiles("#include <stdio.h>\nint main() {\n  return x;\n}", Lp64));
    assert!(cause.starts_with("line 3: ") && cause.contains("undeclared"), "{cause}");
    assert_eq!(compiles("int main() { __VERIFIER_assert(NULL == 0); }", Lp64), Ok(()));
}

#[test]
fn a_macro_bomb_is_refused() {
    let mut source = "#define A0 some_long_name_that_fills_the_output_quickly\n".to_owned();
    for level in 1..40 {
        writeln!(source, "#define A{level} A{0} A{0}", level - 1).unwrap();
    }
    assert!(rejection(preprocess(&(source + "A39"), Lp64)).contains("expands past"));
}

const HEADERS: &str = "alloca assert ctype errno float inttypes iso646 limits malloc math stdalign \
    stdarg stdbool stddef stdint stdio stdlib stdnoreturn string sys/types time unistd";

fn all_headers() -> String {
    HEADERS.split(' ').map(|name| format!("#include <{name}.h>\n")).collect()
}

/// Our headers and the system's declare the same things, or the compiler would see a conflict. Each
/// integer macro also has the system's value and type.
#[test]
fn headers_agree_with_the_systems() {
    let mut names: Vec<String> = ["RAND_MAX", "EOF", "CHAR_BIT", "SIZE_MAX"].map(Into::into).into();
    for stem in "CHAR SHRT INT LONG LLONG INTPTR INTMAX".split(' ').map(String::from).chain(
        ["", "_LEAST", "_FAST"].iter().flat_map(|k| [8, 16, 32, 64].map(|w| format!("INT{k}{w}"))),
    ) {
        names.extend([format!("{stem}_MIN"), format!("{stem}_MAX"), format!("U{stem}_MAX")]);
    }
    let mut source = all_headers();
    for name in &names {
        writeln!(source, "SAME(_{name}, {name})").unwrap();
    }
    let mut check = all_headers().replace("#include <ctype.h>\n", "");
    check += "#undef alloca\n#define SAME(a, b) _Static_assert((a) == (b) && \
              __builtin_types_compatible_p(typeof(a), typeof(b)), #a);\n";
    for name in &names {
        writeln!(check, "#define _{name} {name}").unwrap();
    }
    check += &preprocess(&source, Lp64).unwrap();
    let command = shell("cc -std=gnu11 -fsigned-char -fsyntax-only -xc -");
    let job = Job { input: Some(check.as_bytes()), ..Job::new(command, PATIENCE) };
    let finished = run(job, &Cancel::new()).unwrap();
    assert_eq!(finished.ending, Ending::Exited(0), "{}", finished.stderr);
}

#[test]
fn headers_follow_the_data_model() {
    let source = all_headers() + "LONG_MAX SIZE_MAX INT64_MAX";
    let expanded = preprocess(&source, Ilp32).unwrap();
    assert!(expanded.ends_with("2147483647L 4294967295U 9223372036854775807LL\n"));
    assert!(expanded.contains("typedef long long int64_t"));
    assert_eq!(compiles(&all_headers(), Ilp32), Ok(()));
}

fn numbered(lines: &[Line]) -> Vec<(u32, String)> {
    lines.iter().map(|it| (it.number, it.text.replace(' ', ""))).collect()
}

#[test]
fn a_header_has_its_including_line_and_a_pragma_its_own() {
    let source = "\n\n#include <stdlib.h>\n#pragma pack(1)\nint a;\n_Pragma(\"weak a\")\n";
    let lines = numbered(Expanded::of(source, Lp64, PATIENCE).unwrap().lines());
    let (header, own) = lines.split_at(lines.len() - 3);
    assert!(header.len() > 5 && header.iter().all(|(number, _)| *number == 3), "{header:?}");
    let expected = [(4, "#pragmapack(1)"), (5, "inta;"), (6, "#pragmaweaka")];
    assert_eq!(own, expected.map(|(number, text)| (number, text.to_owned())));
}

#[test]
fn statements_are_expanded_as_if_they_stood_in_the_file() {
    let common = "#include <limits.h>\n#define N (M + 1)\n#define M 7\n#define TWICE(s) s s\n\
        int f(int i) { // one\n/* {\n*/ i++;\nTWICE(i--;\n) {\n#if 0\ni = 0;\n#endif\n#undef M\n\
        i = 1; \\\ni = 2;\n#define i i + N\n}}\n";
    let open = "#define F(x) x x\n#define OPEN F(\nOPEN a;\nb;)\n";
    let restored =
        "#define N 1\n#pragma push_macro(\"N\")\n#undef N\n#pragma pop_macro(\"N\")\na;\n";
    for source in [common, open, restored, "a;\nb;\n"] {
        let program = Expanded::of(source, Lp64, PATIENCE).unwrap();
        for number in 1..=source.lines().count() {
            let statement = "use(-N, INT_MIN, 0xE+N, \"N\", NULL, i);";
            let mut lines: Vec<_> = source.lines().collect();
            lines.insert(number, statement);
            let expected: String = expanded(&lines.join("\n")).into_iter().map(|it| it.1).collect();
            let added = program.with_statements(&[(number as u32, statement.into())]).unwrap();
            let found: String = numbered(&added).into_iter().map(|it| it.1).collect();
            assert_eq!(found, expected.replace(' ', ""), "after line {number} of\n{source}");
        }
    }
}

#[test]
fn conditions_that_only_the_compiler_knows_are_settled() {
    let source = "#include <errno.h>\n#ifndef N\n#if __SIZEOF_LONG__ \\\n== 4 /* a\nb */\n\
        #elif defined __LP64__\n#endif\n#ifdef EDOM\n#endif\n#endif\n";
    let settled = |model| loopmint_process::cc::settle_conditions(source, model, PATIENCE).unwrap();
    let wanted = |first, second| {
        format!(
            "#include <errno.h>\n#ifndef N\n#if \\\n {first} /* a\nb */\n#elif {second}\n#endif\n#if 1\n#endif\n#endif\n"
        )
    };
    assert_eq!((settled(Lp64), settled(Ilp32)), (wanted(0, "1"), wanted(1, "defined __LP64__")));
}
