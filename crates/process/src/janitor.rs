//! A process that cleans up after Loopmint, however Loopmint ends.
//!
//! `PR_SET_PDEATHSIG` is not enough: it misses grandchildren and folders, and fires when the
//! spawning thread exits. The janitor instead reads a pipe that only this process can write, and
//! acts when the kernel closes it. It is a shell script, so that any binary that links this crate
//! gets one.

use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};

const SCRIPT: &str = r#"
trap '' HUP INT TERM
groups=' '
while IFS= read -r line; do
    item=${line#?}
    case $line in
        +*) groups="$groups$item " ;;
        -*) case $groups in *" $item "*) groups="${groups%% $item *} ${groups#* $item }" ;; esac ;;
        @/*) set -- "$@" "$item" ;;
    esac
done
for group in $groups; do kill -s KILL -- "-$group"; done
for prefix do rm -rf -- "$prefix"* || { sleep 1; rm -rf -- "$prefix"*; }; done
"#;

static JANITOR: Mutex<Janitor> =
    Mutex::new(Janitor { process: None, groups: Vec::new(), prefixes: Vec::new() });

/// The janitor and what it has been told, so that a new one can be told again.
struct Janitor {
    process: Option<Child>,
    groups: Vec<i32>,
    prefixes: Vec<PathBuf>,
}

/// Starts the janitor if it is not running, so that a later [`watch_group`] is one quick write.
pub(crate) fn prepare() -> io::Result<()> {
    with(|janitor| if janitor.process.is_none() { janitor.restart() } else { Ok(()) })
}

/// Has the process group killed if Loopmint dies.
pub(crate) fn watch_group(group: i32) -> io::Result<()> {
    with(|janitor| {
        janitor.groups.push(group);
        janitor.tell(format!("+{group}\n").as_bytes())
    })
}

/// Takes back [`watch_group`], before the group's number can be reused.
pub(crate) fn forget_group(group: i32) {
    with(|janitor| {
        janitor.groups.retain(|&other| other != group);
        if let Err(error) = janitor.tell(format!("-{group}\n").as_bytes()) {
            tracing::warn!("cannot reach the clean-up process: {error}");
        }
    });
}

/// Has everything whose path starts with `prefix` removed when Loopmint ends.
pub(crate) fn watch_prefix(prefix: &Path) -> io::Result<()> {
    // The script reads lines, and half a path would name the wrong files.
    if !prefix.is_absolute() || prefix.as_os_str().as_bytes().contains(&b'\n') {
        return Err(io::Error::other("the path of a temporary folder may not hold a line break"));
    }
    with(|janitor| {
        if janitor.prefixes.iter().any(|known| known == prefix) {
            return Ok(());
        }
        janitor.prefixes.push(prefix.to_owned());
        janitor.tell(&prefix_line(prefix))
    })
}

fn with<T>(action: impl FnOnce(&mut Janitor) -> T) -> T {
    action(&mut JANITOR.lock().unwrap_or_else(PoisonError::into_inner))
}

fn prefix_line(prefix: &Path) -> Vec<u8> {
    [b"@", prefix.as_os_str().as_bytes(), b"\n"].concat()
}

impl Janitor {
    fn tell(&mut self, line: &[u8]) -> io::Result<()> {
        self.write(line).or_else(|_| self.restart())
    }

    fn write(&mut self, line: &[u8]) -> io::Result<()> {
        let pipe = self.process.as_mut().and_then(|process| process.stdin.as_mut());
        pipe.ok_or(io::ErrorKind::BrokenPipe)?.write_all(line)
    }

    fn restart(&mut self) -> io::Result<()> {
        if let Some(mut old) = self.process.take() {
            // Killed first: were it alive, closing its pipe would set it to work.
            let _ = old.kill();
            let _ = old.wait();
        }
        let process = Command::new("/bin/sh")
            .args(["-c", SCRIPT, "loopmint-janitor"])
            .current_dir("/")
            .env_clear()
            .env("PATH", "/usr/bin:/bin:/run/current-system/sw/bin")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        self.process = Some(process);
        let groups = self.groups.iter().map(|group| format!("+{group}\n").into_bytes());
        let lines: Vec<_> = groups.chain(self.prefixes.iter().map(|p| prefix_line(p))).collect();
        lines.iter().try_for_each(|line| self.write(line))
    }
}
