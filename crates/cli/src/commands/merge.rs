//! `loopmint merge`: joins the shards of a run or of an evaluation.

use std::io::{self, Write};
use std::path::PathBuf;

use loopmint_process::Cancel;
use loopmint_store::{Kind, Store};

use crate::driver;
use crate::supervise::{self, Retry};

/// Join the finished shards of a run or of an evaluation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint merge --out data/runs/whole data/runs/part-*")]
pub struct Args {
    /// The folder for the whole
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// The folder of each shard
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,
}

pub fn run(Args { out, shards }: Args, cancel: &Cancel) -> anyhow::Result<()> {
    supervise::if_needed(&out, &Retry::default(), cancel)?;
    match Store::kind_of(&shards[0])? {
        Kind::Corpus => driver::finish(&out, &loopmint_corpus::merge(&shards, &out, cancel)?),
        Kind::Eval => {
            loopmint_eval::merge(&out, &shards)?;
            let tables = loopmint_report::evaluation(std::slice::from_ref(&out), &out)?;
            Ok(write!(io::stdout(), "{tables}")?)
        }
    }
}
