//! Loopmint's run folder: one SQLite file, with ids by content hash.
