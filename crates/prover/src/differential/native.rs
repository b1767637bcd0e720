//! What gcc's build of generated programs computes, on every input.

use std::fmt::Write as _;
use std::process::Command;

use super::program::{Program, X, Y, file_scope_names};

/// One input, and the `sum` that it leads to.
#[derive(Clone, Copy)]
pub struct Run {
    pub x: i64,
    pub y: i64,
    pub sum: i64,
}

/// Prints a line of sums for each program, or an empty one if the sanitizer stops it. Each run
/// starts from a copy of the static data, which is much cheaper than a process of its own.
const DRIVER: &str = r#"
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
extern char __data_start[], _end[];
static sigjmp_buf *trapped;
static void trap(int signal) { siglongjmp(*trapped, 1); }
int main(void) {
  sigjmp_buf here;
  trapped = &here;
  signal(SIGILL, trap);
  signal(SIGTRAP, trap);
  size_t size = _end - __data_start;
  char *start = memcpy(malloc(size), __data_start, size);
  for (volatile size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
    long sums[(X_MAX - X_MIN + 1) * (Y_MAX - Y_MIN + 1)], *end = sums;
    if (!sigsetjmp(here, 1)) {
      for (int first = X_MIN; first <= X_MAX; first++) {
        for (int second = Y_MIN; second <= Y_MAX; second++) {
          memcpy(__data_start, start, size);
          x = first, y = second;
          programs[i]();
          *end++ = sum;
        }
      }
      for (long *at = sums; at < end; at++) printf("%ld ", *at);
    }
    puts("");
  }
}
"#;

/// All runs of each program, or none if one of them is undefined. One build serves them all.
pub fn runs(programs: &[Program]) -> Vec<Vec<Run>> {
    let (mut text, mut table) = (String::from("int x, y;\nlong sum;\n"), String::new());
    for (index, Program { definitions, body }) in programs.iter().enumerate() {
        file_scope_names()
            .for_each(|name| writeln!(text, "#define {name} {name}_{index}").unwrap());
        writeln!(text, "{definitions}void program{index}(void) {{\n{body}}}").unwrap();
        file_scope_names().for_each(|name| writeln!(text, "#undef {name}").unwrap());
        write!(table, "program{index}, ").unwrap();
    }
    for (name, range) in [("X", X), ("Y", Y)] {
        let (min, max) = range.into_inner();
        writeln!(text, "enum {{ {name}_MIN = {min}, {name}_MAX = {max} }};").unwrap();
    }
    writeln!(text, "void (*const programs[])(void) = {{{table}}};{DRIVER}").unwrap();

    // Programs are valid C, not merely what gcc lets pass.
    let flags = [
        "-std=c11",
        "-D_DEFAULT_SOURCE",
        "-pedantic-errors",
        "-fsigned-char",
        "-fsanitize=signed-integer-overflow",
        "-fsanitize-undefined-trap-on-error",
    ];
    let inputs: Vec<(i64, i64)> = X.flat_map(|x| Y.map(move |y| (x, y))).collect();
    let output = output_of(&text, &flags);
    assert_eq!(output.lines().count(), programs.len());
    let runs = |line: &str| {
        let sums = line.split_whitespace().map(|sum| sum.parse().unwrap());
        sums.zip(&inputs).map(|(sum, &(x, y))| Run { x, y, sum }).collect()
    };
    output.lines().map(runs).collect()
}

/// Builds and runs `text`, and returns what it prints.
pub fn output_of(text: &str, flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("all.c"), folder.path().join("all"));
    std::fs::write(&source, text).unwrap();
    let build =
        Command::new("cc").arg(&source).args(flags).arg("-o").arg(&binary).output().unwrap();
    let diagnostics = String::from_utf8_lossy(&build.stderr);
    let errors: Vec<&str> = diagnostics.lines().filter(|line| line.contains("error")).collect();
    assert!(build.status.success(), "see {}: {errors:#?}", folder.keep().display());
    let run = Command::new(&binary).output().unwrap();
    assert!(run.status.success(), "see {}: {}", folder.keep().display(), run.status);
    String::from_utf8(run.stdout).unwrap()
}
