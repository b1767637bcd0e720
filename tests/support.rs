//! What the end-to-end tests share.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder to run the binary in, with its own tool cache and temporary folder.
pub struct Sandbox {
    root: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir(root.path().join("tmp")).unwrap();
        Self { root }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    /// Writes a file, with the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Writes an executable shell script.
    pub fn script(&self, name: &str, body: &str) {
        // Written by a child: a file that this process holds open could not be run by another test's.
        let text = self.write(&format!("{name}.txt"), format!("#!/bin/sh\n{body}\n"));
        assert!(Command::new("cp").arg(text).arg(self.path(name)).status().unwrap().success());
        std::fs::set_permissions(self.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn json_lines(&self, name: &str) -> Vec<Value> {
        json_lines(&self.read(name))
    }

    /// Whether `text` is in any file of `folder`.
    pub fn any_file_contains(&self, folder: &str, text: &str) -> bool {
        std::fs::read_dir(self.path(folder)).unwrap().any(|entry| {
            let bytes = std::fs::read(entry.unwrap().path()).unwrap_or_default();
            String::from_utf8_lossy(&bytes).contains(text)
        })
    }

    /// The binary with `arguments`, split as a shell would. It sees no key, endpoint or
    /// UAutomizer of the person who runs the tests.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_loopmint"));
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.root.path())
            .env("TMPDIR", self.path("tmp"))
            .env("XDG_CACHE_HOME", self.path("cache"))
            .env_remove("OPENAI_API_KEY")
            .env_remove("OPENAI_BASE_URL")
            .env_remove("LOOPMINT_CACHE")
            .env_remove("LOOPMINT_UAUTOMIZER");
        command
    }

    /// The same command, started by a shell that has run `preamble`, such as a `ulimit`.
    pub fn command_after(&self, preamble: &str, arguments: &str) -> Command {
        let (plain, mut shell) = (self.command(arguments), Command::new("sh"));
        shell.args(["-c", &format!("{preamble}; exec \"$0\" \"$@\"")]);
        shell.arg(plain.get_program()).args(plain.get_args()).current_dir(self.root.path());
        for (name, value) in plain.get_envs() {
            match value {
                Some(value) => shell.env(name, value),
                None => shell.env_remove(name),
            };
        }
        shell
    }

    /// Runs the binary, which must succeed.
    pub fn run(&self, arguments: &str) -> Printed {
        finish(&mut self.command(arguments), 0)
    }

    /// Runs the binary, which must exit with `code`, and returns its standard error.
    pub fn fail(&self, arguments: &str, code: i32) -> String {
        finish(&mut self.command(arguments), code).stderr
    }
}

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// Runs `command`, which must exit with `code`.
#[track_caller]
pub fn finish(command: &mut Command, code: i32) -> Printed {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{stdout}\n{stderr}");
    Printed { stdout, stderr }
}

/// Sends the signal of this name, such as `INT`.
pub fn send(child: &Child, signal: &str) {
    let script = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A file or folder of the repository, such as `tests/cases/do-while.true.c`.
pub fn repository(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)
}

/// The path in an environment variable that an optional test needs. Without it, says that the
/// test is skipped, on the real standard error, which the test harness does not capture.
pub fn optional(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    if path.is_none() {
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        let _ = writeln!(std::io::stderr(), "skipped: {test} needs {variable}");
    }
    path
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
