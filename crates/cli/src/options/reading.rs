//! The flags of every command that reads a user's programs.

use std::path::PathBuf;

use loopmint_process::cc::{Definition, Flags};

/// The preprocessor's `-I` and `-D`.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading C")]
pub struct ReadingOptions {
    /// Look for headers here too, after the folder of the file that includes them; may be repeated
    #[arg(short = 'I', long, value_name = "DIR", value_parser = parse_folder)]
    include_dir: Vec<PathBuf>,

    /// Define a macro before each program's first line; may be repeated
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    define: Vec<Definition>,
}

impl ReadingOptions {
    pub fn flags(&self) -> Flags {
        let mut flags = Flags::default();
        flags.include_folders.clone_from(&self.include_dir);
        flags.definitions.clone_from(&self.define);
        flags
    }
}

/// A mistyped folder would let a standard header take the place of the user's.
fn parse_folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}
