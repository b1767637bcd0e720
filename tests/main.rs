//! End-to-end tests of the `loopmint` binary. They form one test binary, because linking is slow.

mod agreement;
mod answers;
mod check;
mod corpora;
mod deaths;
mod eval;
mod foreign_files;
mod headers;
mod input_files;
mod jsonl;
mod labels;
mod model_runs;
mod outside_verifiers;
mod prove;
mod report;
mod resume;
mod run;
mod score;
mod setup;
mod shards;
mod slurm;
mod strict;
mod suite;
mod support;
mod usage;
