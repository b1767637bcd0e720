//! The emit stage: writes the rows, and the files that describe them.

mod card;
mod funnel;
mod row;
mod survey;
mod writer;

use std::fs;
use std::path::Path;

use loopmint_process::Cancel;
use loopmint_store::StoreError;

use crate::Settings;
use crate::error::Result;
use crate::files::outputs::{CARD, DATASET_INFO};
use crate::files::{MANIFEST, MANIFEST_OUTPUT, Manifest};
use crate::renew::renew_labels;
use crate::tables::Tables;
use survey::Survey;
use writer::Writer;

/// What [`emit`] would write into the manifest. Nothing is written.
pub(crate) fn tally(tables: &Tables<'_>, settings: &Settings, cancel: &Cancel) -> Result<Manifest> {
    Survey::new(tables, settings, None)?.run(cancel)
}

/// Writes the folder's public files from the stored results.
pub(crate) fn emit(tables: &Tables<'_>, settings: &Settings, cancel: &Cancel) -> Result<Manifest> {
    renew_labels(tables, settings, cancel)?;
    let folder = tables.store.folder();
    let mut writer = Writer::create(folder)?;
    let manifest = Survey::new(tables, settings, Some(&mut writer))?.run(cancel)?;
    // The manifest vouches for the other files, so it is withdrawn first and written last.
    mark_incomplete(folder)?;
    writer.commit()?;
    DATASET_INFO.write_json(folder, &card::dataset_info(&manifest, settings.format))?;
    match CARD.write(folder, |out| card::write_card(out, &manifest, settings)) {
        Err(StoreError::NotOwn(path) | StoreError::Changed(path)) => {
            tracing::info!("{} is yours, so no dataset card is written", path.display());
        }
        written => written?,
    }
    MANIFEST_OUTPUT.write_json(folder, &manifest)?;
    Ok(manifest)
}

/// Notes in the manifest, if there is one, that the files are behind the work.
pub(crate) fn mark_incomplete(folder: &Path) -> Result<()> {
    let path = folder.join(MANIFEST);
    MANIFEST_OUTPUT.check(folder)?;
    let manifest = fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    if let Some(manifest @ Manifest { complete: true, .. }) = manifest {
        MANIFEST_OUTPUT.write_json(folder, &Manifest { complete: false, ..manifest })?;
    }
    Ok(())
}
