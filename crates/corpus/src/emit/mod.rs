//! The emit stage: writes the rows, and the files that describe them.

mod card;
mod funnel;
mod label;
mod need;
mod row;
mod survey;
mod thin;
mod writer;

use std::fs;
use std::path::Path;

use loopmint_process::Cancel;
use loopmint_store::StoreError;

use crate::Settings;
use crate::error::Result;
use crate::files::outputs::{CARD, DATASET_INFO};
use crate::files::{MANIFEST, MANIFEST_OUTPUT, Manifest, ManifestFile};
use crate::renew::renew_labels;
use crate::tables::Tables;
use survey::Survey;
use thin::Thinner;
use writer::Writer;

/// What [`emit`] would write into the manifest. Nothing is written.
pub(crate) fn tally(tables: &Tables<'_>, settings: &Settings, cancel: &Cancel) -> Result<Manifest> {
    Ok(survey(tables, settings, None, cancel)?.manifest)
}

fn survey<'a>(
    tables: &'a Tables<'a>,
    settings: &'a Settings,
    writer: Option<&'a mut Writer>,
    cancel: &Cancel,
) -> Result<ManifestFile> {
    let mut thinner = Thinner::default();
    // Which rows are too many can be told only once all have been seen.
    if Thinner::is_needed(settings) {
        Survey::new(tables, settings, &mut thinner, None, cancel)?.run()?;
    }
    thinner.decide(settings);
    Survey::new(tables, settings, &mut thinner, writer, cancel)?.run()
}

/// Writes the folder's public files from the stored results.
pub(crate) fn emit(tables: &Tables<'_>, settings: &Settings, cancel: &Cancel) -> Result<Manifest> {
    renew_labels(tables, settings, cancel)?;
    let folder = tables.store.folder();
    let mut writer = Writer::create(folder)?;
    let file = survey(tables, settings, Some(&mut writer), cancel)?;
    // The manifest vouches for the other files, so it is withdrawn first and written last.
    mark_incomplete(folder)?;
    writer.commit()?;
    DATASET_INFO.write_json(folder, &card::dataset_info(&file.manifest, settings))?;
    match CARD.write(folder, |out| card::write_card(out, &file, settings)) {
        Err(StoreError::NotOwn(path) | StoreError::Changed(path)) => {
            tracing::info!("{} is yours, so no dataset card is written", path.display());
        }
        written => written?,
    }
    MANIFEST_OUTPUT.write_json(folder, &file)?;
    Ok(file.manifest)
}

/// Notes in the manifest, if there is one, that the files are behind the work.
pub(crate) fn mark_incomplete(folder: &Path) -> Result<()> {
    let path = folder.join(MANIFEST);
    MANIFEST_OUTPUT.check(folder)?;
    let manifest = fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    if let Some(mut file) = manifest.filter(|file: &ManifestFile| file.manifest.complete) {
        file.manifest.complete = false;
        MANIFEST_OUTPUT.write_json(folder, &file)?;
    }
    Ok(())
}
