//! Decides which shards still have to run, and submits them.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail, ensure};
use loopmint_process::Cancel;
use loopmint_store::{Output, StoreError};

use super::Args;
use super::folder::{Folder, MERGE_SCRIPT, Plan, SHARDS_SCRIPT};
use super::queue::{self, Queue};
use super::script::{Script, Scripts, quoted, ranges};
use super::work::Work;
use crate::exit::{self, Usage};

pub fn submit(args: &Args, work: Work, cancel: &Cancel) -> anyhow::Result<()> {
    let folder = Folder::at(&work.out)?;
    // Slurm reads these as patterns in the path of a log, even in its working folder.
    if folder.path().to_string_lossy().contains(['%', '\\']) {
        let path = folder.path().display();
        bail!(Usage(format!("Slurm cannot write logs in {path}; choose a path without % and \\")));
    }
    let earlier = folder.plan()?;
    let shards = args.shards.or(earlier.as_ref().map(|plan| plan.shards));
    let shards = shards.ok_or(Usage("give --shards N before the command".into()))?;
    if let Some(earlier) = earlier.as_ref().filter(|p| (p.command, p.shards) != (work.kind, shards))
    {
        bail!(
            "{} holds `{}` in {}; submit that again, or choose another --out",
            work.out.display(),
            earlier.command.command(),
            loopmint_syntax::counted(earlier.shards, "shard")
        );
    }

    // Compute nodes often have no network, so the tools are found or installed here.
    let verifier = work.verifier.select()?;
    let z3 = loopmint_process::tools::z3()?;
    let plan = Plan {
        command: work.kind,
        shards,
        verifier: verifier.name().to_owned(),
        arguments: work.arguments,
    };
    let scripts = Scripts {
        folder: &folder,
        plan: &plan,
        resources: &args.resources,
        jobs: (!work.has_jobs).then(|| args.resources.jobs(verifier.memory_per_job())),
        loopmint: &std::env::current_exe().context("cannot find loopmint's own executable")?,
        z3: &z3,
        start: &std::env::current_dir().context("cannot find the working folder")?,
    };

    // A dry run must work on a machine without Slurm.
    let queue = if args.dry_run { Queue::default() } else { settled_queue(&folder, cancel)? };
    let has_changed = earlier.as_ref().is_some_and(|earlier| *earlier != plan);
    ensure!(
        !has_changed || queue.shards.is_empty(),
        "shards with other arguments are still queued; wait for them, or run: scancel --name {}",
        folder.job_name()
    );
    let is_finished = |index| plan.command.finished_at(&folder.shard(index)).is_some();
    let wanted: Vec<u32> = (0..shards)
        .filter(|index| !queue.shards.contains_key(index) && (has_changed || !is_finished(*index)))
        .collect();
    if wanted.is_empty() && queue.shards.is_empty() && folder.is_merged(&plan) {
        return say(&format!("All shards are finished and merged in {}", work.out.display()));
    }

    folder.check_outputs(plan.command, &wanted, work.asks_model)?;
    let array = if wanted.is_empty() { None } else { Some(scripts.shards(&wanted)?) };
    let merge = scripts.merge()?;
    if args.dry_run {
        let array = array.map(|script| script.text + "\n").unwrap_or_default();
        return Ok(write!(io::stdout(), "{array}{}", merge.text)?);
    }
    if wanted.is_empty() && !queue.merges.is_empty() {
        return say("Every unfinished shard is in the queue already, and so is the merge");
    }

    let jobs = folder.jobs();
    std::fs::create_dir_all(&jobs).map_err(|error| StoreError::io(&jobs, error))?;
    let send = |output: Output, script: &Script, own: Option<String>| {
        output.write(&jobs, |file| file.write_all(script.text.as_bytes()))?;
        let options: Vec<_> =
            script.options.iter().chain(&args.resources.sbatch).cloned().chain(own).collect();
        queue::sbatch(&folder, &options, output.name(), cancel)
    };
    // An earlier merge would not wait for the shards that are submitted now.
    for task in &queue.merges {
        queue::scancel(task.job, cancel)?;
    }
    let mut awaited: BTreeSet<u64> = queue.shards.values().map(|task| task.job).collect();
    if let Some(script) = array {
        for index in &wanted {
            plan.command.reopen(&folder.shard(*index))?;
        }
        folder.save(&plan)?;
        let sent = send(SHARDS_SCRIPT, &script, None);
        // A refusal, as of too large an array, must not fix the number of shards.
        if sent.is_err() && !cancel.is_cancelled() {
            folder.restore(earlier.as_ref())?;
        }
        let job =
            sent.map_err(|error| anyhow!("{error:#}; change the options, and submit again"))?;
        awaited.insert(job);
        say(&format!("Submitted shards {} of {shards} as job {job}", ranges(&wanted)))?;
    }
    // With `afterok` a failed shard would leave the merge waiting for ever. This way it runs,
    // and names the shards that are not finished.
    let ids: String = awaited.iter().map(|job| format!(":{job}")).collect();
    let dependency = (!ids.is_empty()).then(|| format!("--dependency=afterany{ids}"));
    say(&format!("Submitted the merge as job {}", send(MERGE_SCRIPT, &merge, dependency)?))?;
    tracing::info!("Follow it with: loopmint slurm status {}", quoted(&work.out)?);
    Ok(())
}

/// The queue, once tasks that were just cancelled have had a minute to leave it.
fn settled_queue(folder: &Folder, cancel: &Cancel) -> anyhow::Result<Queue> {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        let queue = Queue::read(folder, cancel)?;
        if !queue.is_settling() || Instant::now() > deadline {
            return Ok(queue);
        }
        std::thread::sleep(Duration::from_secs(1));
        exit::unless_interrupted(cancel)?;
    }
}

fn say(sentence: &str) -> anyhow::Result<()> {
    Ok(writeln!(io::stdout(), "{}.", loopmint_syntax::printable(sentence))?)
}
