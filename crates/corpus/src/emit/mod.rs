//! The emit stage: writes the rows, and the files that describe them.

mod card;
mod funnel;
mod row;
mod survey;
mod writer;

use std::fs;
use std::path::Path;

use loopmint_process::Cancel;
use loopmint_store::{write_atomic, write_json};

use crate::Settings;
use crate::error::Result;
use crate::files::{CARD, DATASET_INFO, MANIFEST, Manifest};
use crate::tables::Tables;
use survey::Survey;
use writer::Writer;

/// What [`emit`] would write into the manifest. Nothing is written.
pub(crate) fn tally(tables: &Tables<'_>, settings: &Settings, cancel: &Cancel) -> Result<Manifest> {
    Survey::new(tables, settings, None)?.run(cancel)
}

/// Writes the folder's public files from the stored results.
pub(crate) fn emit(tables: &Tables<'_>, settings: &Settings, cancel: &Cancel) -> Result<Manifest> {
    let folder = tables.store.folder();
    let mut writer = Writer::create(folder)?;
    let manifest = Survey::new(tables, settings, Some(&mut writer))?.run(cancel)?;
    // The manifest vouches for the other files, so it is withdrawn first and written last.
    mark_incomplete(folder)?;
    writer.commit()?;
    write_json(&folder.join(DATASET_INFO), &card::dataset_info(&manifest, settings.format))?;
    let card = folder.join(CARD);
    if !card.exists() || fs::read_to_string(&card).is_ok_and(|text| text.contains(card::MARK)) {
        write_atomic(&card, |out| card::write_card(out, &manifest, settings))?;
    }
    write_json(&folder.join(MANIFEST), &manifest)?;
    Ok(manifest)
}

/// Notes in the manifest, if there is one, that the files are behind the work.
pub(crate) fn mark_incomplete(folder: &Path) -> Result<()> {
    let path = folder.join(MANIFEST);
    let manifest = fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    if let Some(manifest @ Manifest { complete: true, .. }) = manifest {
        write_json(&path, &Manifest { complete: false, ..manifest })?;
    }
    Ok(())
}
