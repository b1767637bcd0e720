//! Holds the labels that an earlier release stored to today's rules, before they become rows.
//!
//! Such a label may overflow as compiled C, stand in a loop that no run reaches, or be graded too
//! kindly, and what it is worth is not known. Each program is renewed once, by the embedded
//! verifier, and its record is replaced.

use std::sync::Arc;

use loopmint_process::Cancel;
use loopmint_process::tools::ToolError;
use loopmint_verify::Builtin;

use crate::Settings;
use crate::curate::{Curator, Options};
use crate::error::{CorpusError, Result};
use crate::records::{Done, Dropout, LoopLabel, Program, labels_of};
use crate::stage::attempt;
use crate::tables::Tables;

pub(crate) fn renew_labels(
    tables: &Tables<'_>,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<()> {
    let is_stale = |each: &LoopLabel| {
        each.label.as_ref().is_ok_and(|it| !it.label.is_current() || each.assessment.is_none())
    };
    let mut stale = Vec::new();
    for record in tables.labels.iter() {
        let (id, done) = record?;
        stale.extend(done.result.iter().flatten().any(is_stale).then_some(id));
    }
    if stale.is_empty() {
        return Ok(());
    }
    tracing::info!(
        "Programs with labels of an earlier release, which are checked now: {}",
        stale.len()
    );
    let failure = |cause: String| {
        CorpusError::input(
            tables.store.folder(),
            format!("cannot check its earlier labels: {cause}"),
        )
    };
    let curator = embedded_curator(settings).map_err(|error| failure(error.to_string()))?;
    for id in stale {
        let (program, old) = (tables.programs.require(&id)?, tables.labels.require(&id)?);
        let Done { result, seconds } = attempt(|| renewed(&curator, &program, old.result?, cancel));
        match result {
            _ if cancel.is_cancelled() => return Err(CorpusError::Cancelled),
            Err(dropout) if dropout.reason == "tool-failure" => {
                return Err(failure(dropout.detail));
            }
            result => tables.labels.put(&id, &Done { result, seconds: old.seconds + seconds })?,
        }
    }
    Ok(())
}

/// The curator of emit, which is given no tools.
pub(crate) fn embedded_curator(settings: &Settings) -> Result<Curator, ToolError> {
    let builtin = Builtin::new()?;
    Ok(Curator::new(builtin.prover(), Arc::new(builtin), Options::new(settings.time_limit())))
}

fn renewed(
    curator: &Curator,
    program: &Program,
    mut loops: Vec<LoopLabel>,
    cancel: &Cancel,
) -> Result<Vec<LoopLabel>, Dropout> {
    let Program { text, data_model, .. } = program;
    let new = curator.renew(text, *data_model, &labels_of(&loops), cancel)?;
    for (each, label) in loops.iter_mut().filter(|each| each.label.is_ok()).zip(new) {
        each.label = label.map_err(Into::into);
    }
    let assessments = curator.assess(text, *data_model, &labels_of(&loops), cancel)?;
    for (each, assessment) in loops.iter_mut().filter(|each| each.label.is_ok()).zip(assessments) {
        each.assessment = Some(assessment);
    }
    Ok(loops)
}
