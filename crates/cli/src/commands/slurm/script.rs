//! The two job scripts.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, bail};
use loopmint_verify::MOST_JOBS;

use super::folder::{Folder, Plan};
use crate::exit::Usage;

/// Options of sbatch that a submission cannot do without, and what to do instead.
const OWN_OPTIONS: [(&str, &str); 2] = [
    ("--job-name", "it finds the jobs by their names, so label them with --sbatch=--comment=TEXT"),
    ("--array", "give --shards and --max-running"),
];

/// A job script, and its directives as arguments of sbatch.
///
/// A user's `SBATCH_*` variables beat the script's lines, but not those arguments.
pub struct Script {
    pub options: Vec<String>,
    pub text: String,
}

/// What each task asks of the cluster.
#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// The partition to run in [default: the cluster's]
    #[arg(long, value_name = "NAME", value_parser = plain)]
    partition: Option<String>,

    /// The account to charge [default: the cluster's]
    #[arg(long, value_name = "NAME", value_parser = plain)]
    account: Option<String>,

    /// The time limit of each task, such as 4:00:00 [default: the cluster's]
    #[arg(long, value_name = "TIME", value_parser = plain)]
    time: Option<String>,

    /// The CPUs of each shard
    #[arg(long, value_name = "N", default_value_t = 4)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    cpus: u32,

    /// The memory of each task, such as 16G [default: the cluster's]
    #[arg(long, value_name = "SIZE", value_parser = megabytes)]
    mem: Option<u64>,

    /// The most shards that run at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_running: Option<u32>,

    /// Another option for sbatch, such as --sbatch=--qos=low; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, value_parser = long_option)]
    pub sbatch: Vec<String>,
}

impl Resources {
    /// The most queries at once that fit in what a task asks for, which may be part of a node.
    pub fn jobs(&self, memory_per_job: u64) -> u64 {
        let fitting = self.mem.map_or(u64::MAX, |mem| (mem << 20) / memory_per_job.max(1));
        fitting.clamp(1, self.cpus.into())
    }
}

/// sbatch reads its directives by rules of its own, so they hold nothing that needs quoting.
fn plain(text: &str) -> Result<String, String> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.,:@+".contains(c);
    let plain = (!text.is_empty() && text.chars().all(is_plain)).then(|| text.to_owned());
    plain.ok_or_else(|| "expected only letters, digits and _ - . , : @ +".to_owned())
}

/// Reads a size as sbatch does: in megabytes, unless it ends in `M`, `G` or `T`.
fn megabytes(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_uppercase();
    let text = text.strip_suffix('B').unwrap_or(&text);
    let units = [("G", 10), ("T", 20), ("M", 0), ("", 0)];
    let size = units.into_iter().find_map(|(unit, shift)| {
        Some(u64::from(text.strip_suffix(unit)?.parse::<u32>().ok()?) << shift)
    });
    let size = size.filter(|size| (1..1 << 40).contains(size));
    size.ok_or_else(|| "expected a size such as 8000M or 16G".to_owned())
}

fn long_option(text: &str) -> Result<String, String> {
    let is_option = text.starts_with("--") && text.len() > 2 && !text.contains(char::is_control);
    // sbatch takes any start of an option's name that no other shares.
    let name = text.split('=').next().unwrap_or_default();
    match OWN_OPTIONS.iter().find(|(own, _)| name.len() > 3 && own.starts_with(name)) {
        _ if !is_option => Err("expected --name or --name=value".to_owned()),
        Some((own, advice)) => Err(format!("Loopmint sets {own} itself; {advice}")),
        None => Ok(text.to_owned()),
    }
}

/// Everything that the scripts are made from.
pub struct Scripts<'a> {
    pub folder: &'a Folder,
    pub plan: &'a Plan,
    pub resources: &'a Resources,
    /// The cap on the default of `--jobs`, unless the plan has that flag. The node may lower it.
    pub jobs: Option<u64>,
    pub loopmint: &'a Path,
    pub z3: &'a Path,
    /// Where the command was typed, which its relative paths start from.
    pub start: &'a Path,
}

impl Scripts<'_> {
    /// The job array for these shards.
    pub fn shards(&self, indices: &[u32]) -> anyhow::Result<Script> {
        let cap = self.resources.max_running.map(|n| format!("%{n}")).unwrap_or_default();
        let mut script = self.head(&[
            format!("job-name={}", self.folder.job_name()),
            format!("array={}{cap}", ranges(indices)),
            format!("cpus-per-task={}", self.resources.cpus),
            "output=shard-%a.log".to_owned(),
        ])?;
        let mut words = vec![
            format!("--out={}/\"$SLURM_ARRAY_TASK_ID\"", quoted(self.folder.shards())?),
            format!("--shard=\"$SLURM_ARRAY_TASK_ID\"/{}", self.plan.shards),
            quoted(format!("--verifier={}", self.plan.verifier))?,
        ];
        if let Some(jobs) = self.jobs {
            writeln!(script.text, "export {MOST_JOBS}={jobs}")?;
        }
        for argument in &self.plan.arguments {
            words.push(quoted(argument)?);
        }
        script.text += &self.command(self.plan.command.command(), &words)?;
        Ok(script)
    }

    /// The job that joins all shards.
    pub fn merge(&self) -> anyhow::Result<Script> {
        let mut script = self.head(&[
            format!("job-name={}", self.folder.merge_job_name()),
            "output=merge.log".to_owned(),
        ])?;
        let words = [
            format!("--out={}", quoted(self.folder.path())?),
            format!("{}/{{0..{}}}", quoted(self.folder.shards())?, self.plan.shards - 1),
        ];
        script.text += &self.command("merge", &words)?;
        Ok(script)
    }

    fn head(&self, own: &[String]) -> anyhow::Result<Script> {
        let Resources { partition, account, time, mem, .. } = self.resources;
        let chosen = [
            partition.as_ref().map(|name| format!("partition={name}")),
            account.as_ref().map(|name| format!("account={name}")),
            time.as_ref().map(|time| format!("time={time}")),
            mem.map(|megabytes| format!("mem={megabytes}M")),
        ];
        // A requeued task carries on where it stopped. The API key travels in the environment.
        let fixed = ["ntasks=1", "requeue", "open-mode=append", "export=ALL"];
        let directives = own.iter().chain(chosen.iter().flatten()).map(|d| &**d).chain(fixed);
        let options: Vec<_> = directives.map(|directive| format!("--{directive}")).collect();
        let mut head = "#!/bin/bash\n".to_owned();
        options.iter().try_for_each(|option| writeln!(head, "#SBATCH {option}"))?;
        // With Z3 named, a node without a network never tries to install it.
        let (start, z3) = (quoted(self.start)?, quoted(self.z3)?);
        writeln!(head, "set -eu\ncd {start}\nexport LOOPMINT_Z3={z3}")?;
        Ok(Script { options, text: head })
    }

    /// The options of the configuration file are among the words already, as they were at
    /// submission. With `exec`, Slurm's signals reach Loopmint itself.
    fn command(&self, name: &str, words: &[String]) -> anyhow::Result<String> {
        let (loopmint, words) = (quoted(self.loopmint)?, words.join(" \\\n    "));
        Ok(format!("exec {loopmint} --config=/dev/null {name} \\\n    {words}\n"))
    }
}

/// `word` as one word of a shell's command line.
pub fn quoted(word: impl AsRef<Path>) -> anyhow::Result<String> {
    let word = word.as_ref();
    let Some(text) = word.to_str().filter(|text| !text.contains(char::is_control)) else {
        bail!(Usage(format!(
            "{word:?} cannot stand in a job script: it has a control character or is not UTF-8"
        )));
    };
    // A flag's name needs no quotes, and reads better without.
    let name = text.split_inclusive('=').next().filter(|name| {
        name.starts_with("--") && name.strip_suffix('=').is_some_and(|name| plain(name).is_ok())
    });
    let (name, value) = text.split_at(name.map_or(0, str::len));
    Ok(format!("{name}{}", shlex::try_quote(value).context("cannot quote an argument")?))
}

/// Ascending numbers in Slurm's notation, such as `0-3,7`.
pub fn ranges(indices: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_shards_form_ranges() {
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }

    #[test]
    fn sizes_are_read_as_sbatch_reads_them() {
        let sizes = ["500", "500M", "16g", "16GB", "1T"].map(|size| megabytes(size).unwrap());
        assert_eq!(sizes, [500, 500, 16_384, 16_384, 1 << 20]);
        assert!(["0", "G", "1.5G", "4000000000T"].iter().all(|size| megabytes(size).is_err()));
    }

    #[test]
    fn a_quoted_word_comes_back_whole() {
        for word in ["--model=a b'c\"$(d)", "--$(x)=1", "--a=", "=", "~/x", "{1..3}", ""] {
            assert_eq!(shlex::split(&quoted(word).unwrap()).unwrap(), [word]);
        }
        assert_eq!(quoted("--$(x)=1").unwrap(), "'--$(x)=1'");
        assert!(quoted("a\n#SBATCH --mem=0").is_err());
    }
}
