//! What a command is doing in a run folder, kept in a file for `loopmint status`.
//!
//! No other process can read `run.db` while one works in it. The file is locked for as long as the
//! command lives, which tells a run that is going from one that was killed.

use std::fs::{File, TryLockError};
use std::io::Read;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use loopmint_llm::Spent;
use serde::{Deserialize, Serialize};

const FILE: &str = ".loopmint-status";
const WRITE_INTERVAL: Duration = Duration::from_secs(1);

/// The latest command in a folder, and how far it came.
#[derive(Default, Serialize, Deserialize)]
pub struct Activity {
    /// Where it was typed, and its words.
    pub start: PathBuf,
    pub command: Vec<String>,
    /// Its progress bars in words, each after its name.
    pub bars: Vec<(String, String)>,
    /// What models were paid for the folder.
    pub spent: Spent,
    #[serde(skip)]
    pub is_running: bool,
}

struct Record {
    file: File,
    activity: Activity,
    is_behind: bool,
}

static RECORD: Mutex<Option<Record>> = Mutex::new(None);

/// Starts the record of this process in `folder`, whose store it holds. A folder that cannot take
/// it is no reason to stop the work.
pub fn begin(folder: &Path, spent: Spent) {
    let mut options = File::options();
    let options = options.write(true).create(true).truncate(false).custom_flags(libc::O_NOFOLLOW);
    let Ok(file) = options.open(folder.join(FILE)) else { return };
    let _ = file.lock();
    let start = std::env::current_dir().unwrap_or_default();
    let activity = Activity { start, command: typed(), spent, ..Activity::default() };
    let mut record = Record { file, activity, is_behind: true };
    record.write();
    *RECORD.lock().unwrap_or_else(PoisonError::into_inner) = Some(record);
    // The last step before a long wait must show too.
    let _ = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(WRITE_INTERVAL);
            with_record(|record| {
                if record.is_behind {
                    record.write();
                }
            });
        }
    });
}

/// Notes a bar's `line`. It reaches the file within a second, or at once if it `is_final`.
pub fn note_bar(name: &str, is_final: bool, line: String) {
    with_record(|record| {
        let bars = &mut record.activity.bars;
        let known = bars.iter().position(|(other, _)| other == name);
        match known {
            Some(index) => bars[index].1 = line,
            None => bars.push((name.to_owned(), line)),
        }
        record.is_behind = true;
        if is_final || known.is_none() {
            record.write();
        }
    });
}

pub fn note_spent(spent: Spent) {
    with_record(|record| (record.activity.spent, record.is_behind) = (spent, true));
}

fn with_record(change: impl FnOnce(&mut Record)) {
    RECORD.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(change);
}

impl Record {
    /// In place, since the lock belongs to this very file.
    fn write(&mut self) {
        let text = serde_json::to_vec(&self.activity).unwrap_or_default();
        let _ =
            self.file.write_all_at(&text, 0).and_then(|()| self.file.set_len(text.len() as u64));
        self.is_behind = false;
    }
}

/// The command line. People put keys where they do not belong, and those are left out.
fn typed() -> Vec<String> {
    let is_secret = |name: &str| ["KEY", "TOKEN", "SECRET"].iter().any(|it| name.contains(it));
    let variables = std::env::vars_os().filter(|(name, _)| is_secret(&name.to_string_lossy()));
    let keys = variables.map(|(_, value)| value.to_string_lossy().trim().to_owned());
    let keys: Vec<_> = keys.filter(|key| key.len() >= 8).collect();
    let clean = |word: String| match word.contains("://") && word.contains(['@', '?'])
        || word.starts_with("sk-")
        || word.contains("=sk-")
    {
        true => "[secret]".to_owned(),
        false => keys.iter().fold(word, |word, key| word.replace(key, "[key]")),
    };
    std::env::args_os().map(|word| clean(word.to_string_lossy().into_owned())).collect()
}

/// The record in `folder`, if it has one.
pub fn read(folder: &Path) -> Option<Activity> {
    File::open(folder.join(FILE)).ok()?;
    // A read may fall into the middle of a write.
    (0..3).find_map(|attempt| {
        std::thread::sleep(Duration::from_millis(20) * attempt);
        let (mut file, mut text) = (File::open(folder.join(FILE)).ok()?, String::new());
        let is_running = matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        file.read_to_string(&mut text).ok()?;
        Some(Activity { is_running, ..serde_json::from_str(&text).ok()? })
    })
}

impl Activity {
    /// The command as a shell takes it, here or anywhere.
    pub fn command_line(&self) -> String {
        let join = |words: &[&str]| shlex::try_join(words.iter().copied()).unwrap_or_default();
        let command = join(&self.command.iter().map(String::as_str).collect::<Vec<_>>());
        match std::env::current_dir().is_ok_and(|here| here == self.start) {
            true => command,
            false => format!("{} && {command}", join(&["cd", &self.start.to_string_lossy()])),
        }
    }
}
