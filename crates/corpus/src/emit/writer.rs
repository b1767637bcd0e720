//! The files of rows and rejects, which replace the old ones together or not at all.

use std::io;
use std::path::{Path, PathBuf};

use loopmint_store::{AtomicFile, Output, StoreError, csv_cell};

use super::row::Row;
use crate::error::Result;
use crate::files::outputs::{REJECTS, TRAIN, VALID};
use crate::files::{Reject, RowRecord, check_outputs};

pub(super) struct Writer {
    folder: PathBuf,
    train: [AtomicFile; 2],
    valid: [AtomicFile; 2],
    rejects: csv::Writer<AtomicFile>,
}

impl Writer {
    pub fn create(folder: &Path) -> Result<Self> {
        let create = |[rows, metas]: [Output; 2]| -> Result<_> {
            Ok([rows.create(folder)?, metas.create(folder)?])
        };
        let mut writer = Self {
            folder: folder.to_owned(),
            train: create(TRAIN)?,
            valid: create(VALID)?,
            rejects: csv::Writer::from_writer(REJECTS.create(folder)?),
        };
        writer.record(["stage", "reason", "name", "line", "detail"])?;
        Ok(writer)
    }

    pub fn row(&mut self, row: &Row, meta: &RowRecord, is_valid: bool) -> Result<()> {
        let [rows, metas] = if is_valid { &mut self.valid } else { &mut self.train };
        rows.write_json_line(row)?;
        Ok(metas.write_json_line(meta)?)
    }

    pub fn reject(&mut self, reject: &Reject) -> Result<()> {
        let line = reject.line.map(|line| line.to_string()).unwrap_or_default();
        self.record([&reject.stage, &reject.reason, &reject.name, &line, &reject.detail])
    }

    fn record(&mut self, cells: [&str; 5]) -> Result<()> {
        let written = self.rejects.write_record(cells.map(csv_cell)).map_err(|error| {
            let kind = match error.kind() {
                csv::ErrorKind::Io(cause) => cause.kind(),
                _ => io::ErrorKind::Other,
            };
            StoreError::io(&REJECTS.path(&self.folder), io::Error::new(kind, error))
        });
        Ok(written?)
    }

    pub fn commit(self) -> Result<()> {
        let rejects = (self.rejects.into_inner())
            .map_err(|error| StoreError::io(&REJECTS.path(&self.folder), error.into_error()))?;
        // Rows without a receipt are known by their metadata, so they are replaced before it.
        let mut files: Vec<_> = self.train.into_iter().chain(self.valid).chain([rejects]).collect();
        files.iter_mut().try_for_each(AtomicFile::sync)?;
        // Rows and metadata must not part because a file has come in their way meanwhile.
        check_outputs(&self.folder)?;
        Ok(files.into_iter().try_for_each(AtomicFile::commit)?)
    }
}
