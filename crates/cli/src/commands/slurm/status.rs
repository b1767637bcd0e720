//! How far a submission is.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::Context;
use loopmint_llm::Spent;
use loopmint_process::Cancel;
use loopmint_syntax::printable;

use super::folder::Folder;
use super::queue::{Queue, Task};
use crate::activity;

/// Neither finished nor in the queue: it failed, was cancelled or ran out of time.
const STOPPED: &str = "stopped";

/// Whether work was submitted in `path` whose results are not yet in its files.
pub fn is_unmerged(path: &Path) -> anyhow::Result<bool> {
    let folder = Folder::at(path)?;
    Ok(folder.plan()?.is_some_and(|plan| !folder.is_merged(&plan)))
}

pub fn print(path: &Path, cancel: &Cancel) -> anyhow::Result<()> {
    let folder = Folder::at(path)?;
    let plan = folder.plan()?.with_context(|| {
        format!(
            "nothing was submitted in {}; name the --out folder of `loopmint slurm`",
            path.display()
        )
    })?;
    // The queue is read first, so that a task that ends meanwhile is not taken for stopped.
    let queue = Queue::read(&folder, cancel)?;
    let mut out = io::stdout().lock();
    let mut row = |name: &str, task: Option<&Task>, is_finished: bool, log: &str| {
        let last = || last_line(&folder.jobs().join(log)).unwrap_or_default();
        let (state, detail) = match task {
            Some(task) if task.state == "pending" => (task.state.clone(), task.detail.clone()),
            Some(task) => (task.state.clone(), format!("{}: {}", task.detail, last())),
            None if is_finished => ("finished".to_owned(), String::new()),
            None => (STOPPED.to_owned(), last()),
        };
        let line = printable(&format!("{name:<6} {state:<11} {detail}"));
        writeln!(out, "{}", line.trim_end()).map(|()| state)
    };

    let mut counts: BTreeMap<String, u32> = BTreeMap::new();
    for index in 0..plan.shards {
        let is_finished = plan.command.finished_at(&folder.shard(index)).is_some();
        let log = format!("shard-{index}.log");
        let state = row(&index.to_string(), queue.shards.get(&index), is_finished, &log)?;
        *counts.entry(state).or_default() += 1;
    }
    let merge = row("merge", queue.merges.last(), folder.is_merged(&plan), "merge.log")?;

    let states: Vec<_> = counts.iter().map(|(state, count)| format!("{count} {state}")).collect();
    writeln!(out, "\nShards: {}. Job name: {}", states.join(", "), folder.job_name())?;
    let mut spent = Spent::default();
    (0..plan.shards)
        .flat_map(|index| activity::read(&folder.shard(index)))
        .for_each(|it| spent += it.spent);
    if spent.usage.total() > 0 {
        writeln!(out, "Spent: {spent}")?;
    }
    if merge == STOPPED || counts.contains_key(STOPPED) {
        let logs = printable(&path.join("slurm").display().to_string());
        writeln!(out, "Submit the same command again to carry on. The logs are in {logs}")?;
    }
    Ok(())
}

fn last_line(log: &Path) -> io::Result<String> {
    let mut file = File::open(log)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(2048)))?;
    let mut end = Vec::new();
    file.read_to_end(&mut end)?;
    let end = String::from_utf8_lossy(&end);
    Ok(end.trim_end().lines().last().unwrap_or_default().chars().take(200).collect())
}
