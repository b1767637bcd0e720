//! The system's C compiler, as a preprocessor and a syntax check for untrusted programs.
//!
//! A program may include only the small standard headers that are built into this crate.
//! A user's own are written into its text beforehand, by [`Flags::standalone`].

mod conditions;
mod directives;
mod expanded;
mod line_map;
mod local;
mod macros;
mod unit;

use std::process::Command;
use std::time::Duration;

use loopmint_syntax::{DataModel, limits, printable};

pub use self::conditions::settle_conditions;
pub use self::expanded::{Expanded, Line};
pub use self::line_map::LineMap;
pub use self::local::{Definition, Flags, Standalone};
use crate::{Cancel, Ending, Job, run};

/// The name that line markers give to the user's file.
pub const PROGRAM: &str = "program.c";

/// The most time that one run of the compiler gets.
pub const TIMEOUT: Duration = Duration::from_secs(8);
/// Starting the compiler must not fail for a limit that is meant for a solver.
const LEAST_TIMEOUT: Duration = Duration::from_secs(1);
const MEMORY_BYTES: u64 = 1 << 30;

/// Why the compiler gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CcError {
    /// The program is at fault: it is not C, includes a file, or breaks a limit.
    #[error("{0}")]
    Rejected(String),
    /// The compiler is missing or broken.
    #[error("{0}")]
    Tool(String),
}

/// Expands headers, macros and conditionals.
///
/// Line markers such as `# 12 "program.c"` count the lines of `source` itself, whatever `#line`
/// directives it has. `NULL` needs no header. `<assert.h>` turns `assert(e)` into
/// `__loopmint_assert(!!(e))`, an undeclared function to which the caller gives its meaning.
pub fn preprocess(source: &str, model: DataModel) -> Result<String, CcError> {
    expand(&["-E"], source, model, TIMEOUT)
}

/// The same, with the name of every macro that is defined at some point. A few of the compiler's
/// own, such as `__LINE__`, are left out.
pub fn preprocess_with_macros(
    source: &str,
    model: DataModel,
) -> Result<(String, Vec<String>), CcError> {
    let (mut text, mut macros) = (String::new(), Vec::new());
    for line in expand(&["-E", "-dD"], source, model, TIMEOUT)?.lines() {
        match line.strip_prefix("#define ") {
            Some(definition) => macros.extend(definition.split([' ', '(']).next().map(Into::into)),
            None if line.starts_with("#undef ") => {}
            None => text.push_str(line),
        }
        text.push('\n');
    }
    Ok((text, macros))
}

fn expand(
    mode: &[&str],
    source: &str,
    model: DataModel,
    timeout: Duration,
) -> Result<String, CcError> {
    let expanded = invoke(mode, source, model, timeout)?;
    // The marker survives only where it was written into a string literal.
    if expanded.contains(unit::REFUSED) {
        return Err(CcError::Rejected("a string literal holds an #include directive".into()));
    }
    Ok(expanded)
}

/// Whether `source` is valid C. Functions and `NULL` may be used undeclared.
pub fn compiles(source: &str, model: DataModel) -> Result<(), CcError> {
    compiles_within(source, model, TIMEOUT)
}

/// The same, where the compiler gets `timeout`, but at least a second and at most [`TIMEOUT`].
pub fn compiles_within(source: &str, model: DataModel, timeout: Duration) -> Result<(), CcError> {
    invoke(&["-fsyntax-only"], source, model, timeout).map(drop)
}

fn invoke(
    mode: &[&str],
    source: &str,
    model: DataModel,
    timeout: Duration,
) -> Result<String, CcError> {
    let timeout = timeout.clamp(LEAST_TIMEOUT, TIMEOUT);
    let unit = unit::assemble(source).map_err(CcError::Rejected)?;
    let mut command = Command::new("cc");
    command
        .args(mode)
        .args(["-std=gnu11", "-nostdinc", "-fsigned-char", "-w", "-Wfatal-errors"])
        // Newer compilers make errors of these, which verification tasks rely on.
        .args(["-Wno-implicit-function-declaration", "-Wno-implicit-int", "-Wno-int-conversion"])
        .arg("-Wno-incompatible-pointer-types")
        .args(model_flags(model))
        .args(["-x", "c", "-"])
        .current_dir("/")
        .env_clear()
        .envs(["PATH", "LD_LIBRARY_PATH"].iter().filter_map(|n| Some((n, std::env::var_os(n)?))))
        .envs([("LC_ALL", "C"), ("SOURCE_DATE_EPOCH", "0")]);
    let job = Job {
        input: Some(unit.as_bytes()),
        memory_bytes: MEMORY_BYTES,
        output_bytes: limits::EXPANDED_BYTES,
        stop_at_output_limit: true,
        ..Job::new(command, timeout)
    };
    let finished = run(job, &Cancel::new()).map_err(|error| {
        CcError::Tool(format!("cannot run the C compiler `cc`: {error}; install gcc"))
    })?;
    let past = |limit: String| Err(CcError::Rejected(format!("the program expands past {limit}")));
    match finished.ending {
        Ending::Exited(0) => Ok(finished.stdout),
        Ending::TooMuchOutput => past(format!("the limit of {} bytes", limits::EXPANDED_BYTES)),
        Ending::OutOfMemory => past(format!("the compiler's {} MiB", MEMORY_BYTES >> 20)),
        // A compiler that was starved of the processor says nothing about the program.
        Ending::Timeout if finished.cpu_seconds > 0.2 => {
            past(format!("the compiler's limit of {} s", timeout.as_secs()))
        }
        Ending::Timeout if timeout < TIMEOUT => invoke(mode, source, model, 2 * timeout),
        ending => Err(diagnose(ending, &finished.stderr)),
    }
}

fn model_flags(model: DataModel) -> &'static [&'static str] {
    match model {
        DataModel::Lp64 => &[],
        // Without linking, this needs no 32-bit libraries.
        DataModel::Ilp32 if cfg!(target_arch = "x86_64") => &["-m32", "-Ui386"],
        DataModel::Ilp32 => &[
            "-U__LP64__",
            "-U_LP64",
            "-U__SIZEOF_INT128__",
            "-D__ILP32__=1",
            "-D__SIZEOF_LONG__=4",
            "-D__SIZEOF_POINTER__=4",
            "-D__SIZEOF_SIZE_T__=4",
            "-D__LONG_MAX__=2147483647L",
        ],
    }
}

/// The compiler's first error, as `line N: message`.
fn diagnose(ending: Ending, stderr: &str) -> CcError {
    let shorten = |text: &str| printable(&text.chars().take(300).collect::<String>());
    let located = stderr.lines().find_map(|line| {
        let (place, message) = line.split_once(" error: ")?;
        let mut parts = place.split(':');
        let (file, number) = (parts.next()?, parts.next()?.parse::<u32>().ok()?);
        let message = match message.split_once(unit::REFUSED) {
            Some((_, rest)) => {
                format!(
                    "only standard headers may be included, and those beside the program or under \
                     -I; not {}",
                    rest.trim()
                )
            }
            None => message.to_owned(),
        };
        Some(match file {
            PROGRAM => format!("line {number}: {message}"),
            header => format!("in <{}>: {message}", header.split('@').next().unwrap_or(header)),
        })
    });
    match located {
        Some(error) => CcError::Rejected(shorten(&error)),
        None if stderr.contains("out of memory") || stderr.contains("memory exhausted") => {
            CcError::Rejected("the program expands past the compiler's memory".into())
        }
        None if stderr.contains("internal compiler error") => {
            CcError::Rejected("the program crashes the C compiler".into())
        }
        None => CcError::Tool(format!("the C compiler `cc` {ending}: {}", shorten(stderr.trim()))),
    }
}
