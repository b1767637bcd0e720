//! `loopmint doctor`: which tools are there, and how to get the others.

use std::io::{self, Write};

use loopmint_process::Cancel;
use loopmint_process::tools::{self, Tool, ToolError};
use loopmint_syntax::printable;

/// Lists each outside tool's version, or the command that installs it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint doctor")]
pub struct Args {}

pub fn run(_: Args, _: &Cancel) -> anyhow::Result<()> {
    let uautomizer = tools::find_uautomizer();
    let auto = match &uautomizer {
        Ok(_) => "uautomizer",
        Err(ToolError::Missing(_)) => "builtin",
        Err(_) => "fails until UAutomizer is mended",
    };
    let java = uautomizer.as_ref().ok().and_then(|found| found.java.clone());
    let uautomizer = uautomizer.map(|found| Tool { path: found.folder, version: found.version });

    let mut rows = vec![
        ("loopmint", env!("CARGO_PKG_VERSION").to_owned()),
        ("cc", describe(tools::find_cc())),
        ("z3", describe(tools::find_z3())),
        ("uautomizer", describe(uautomizer)),
    ];
    rows.extend(java.map(|java| ("java", describe(Ok(java)))));
    let (cores, memory) = (loopmint_process::cores(), loopmint_process::memory_bytes() >> 20);
    rows.extend([
        ("esbmc", describe(tools::find_esbmc())),
        ("auto", auto.to_owned()),
        (
            "cache",
            tools::cache_folder().map_or_else(|e| e.to_string(), |it| it.display().to_string()),
        ),
        ("machine", format!("{cores} cores, {memory} MiB")),
    ]);
    for (name, text) in rows {
        writeln!(io::stdout(), "{name:<12}{}", printable(&text))?;
    }
    Ok(())
}

fn describe(tool: Result<Tool, ToolError>) -> String {
    match tool {
        Ok(Tool { path, version }) => format!("{version} at {}", path.display()),
        Err(error) => error.to_string(),
    }
}
