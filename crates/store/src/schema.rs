//! The database's layout, and the steps from each format version to the next.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, TransactionBehavior};

use crate::{StoreError, check_named};

/// Step `n` turns version `n` into version `n + 1`. Released steps are never edited.
const MIGRATIONS: &[&str] = &[
    "
    CREATE TABLE records (collection TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL);
    CREATE UNIQUE INDEX records_by_key ON records (collection, key);
",
    // A corpus keeps the rows that it had, though a new one has other defaults.
    r#"
    UPDATE records SET value = json_set(value, '$.keep', 'all', '$."blank-hints"', json('false'))
    WHERE collection = 'settings' AND json_valid(value);
"#,
];

/// The format of the run folders that this Loopmint writes.
pub const FORMAT_VERSION: u32 = MIGRATIONS.len() as u32;

/// "LMNT", in the header field that SQLite keeps for telling applications apart.
const APPLICATION_ID: i32 = 0x4c4d_4e54;

/// Opens the database for this process alone, in the current format.
pub(crate) fn connect(path: &Path) -> Result<Connection, StoreError> {
    connect_with(path, MIGRATIONS)
}

fn connect_with(path: &Path, migrations: &[&str]) -> Result<Connection, StoreError> {
    let failed = |error| StoreError::sqlite(path, error);
    check_files(path)?;
    // An absolute path cannot be mistaken for a `file:` URI.
    let absolute = std::path::absolute(path).map_err(|error| StoreError::io(path, error))?;
    let mut connection = Connection::open(absolute).map_err(failed)?;
    // A process that was just killed may need a moment to let go.
    connection.busy_timeout(Duration::from_secs(1)).map_err(failed)?;
    // The exclusive lock keeps a second writer out and dies with its process. It also lets the
    // write-ahead log work without shared memory, which network file systems lack.
    connection.pragma_update(None, "locking_mode", "EXCLUSIVE").map_err(failed)?;

    let number = |query| connection.query_row(query, [], |row| row.get::<_, i32>(0));
    let version = number("PRAGMA user_version").map_err(failed)?.unsigned_abs();
    let is_empty = number("SELECT count(*) FROM sqlite_schema").map_err(failed)? == 0;
    if !is_empty && number("PRAGMA application_id").map_err(failed)? != APPLICATION_ID {
        // Closing would otherwise move its owner's write-ahead log into it.
        let _ = connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true);
        return Err(StoreError::Foreign(path.to_owned()));
    }
    let Some(steps) = migrations.get(version as usize..) else {
        return Err(StoreError::Newer { path: path.to_owned(), found: version });
    };

    connection.pragma_update(None, "journal_mode", "WAL").map_err(failed)?;
    connection.pragma_update(None, "synchronous", "NORMAL").map_err(failed)?;
    migrate(&mut connection, steps, migrations.len() as u32).map_err(failed)?;
    Ok(connection)
}

/// Refuses what SQLite would write over or delete without asking whose it is.
fn check_files(database: &Path) -> Result<(), StoreError> {
    // The header is left to SQLite: closing the file here would drop this process's lock on it.
    const SMALLEST_PAGE: u64 = 512;
    if database.metadata().is_ok_and(|it| !it.is_file() || (1..SMALLEST_PAGE).contains(&it.len())) {
        return Err(StoreError::Foreign(database.to_owned()));
    }
    ["db-wal", "db-journal"].into_iter().try_for_each(|extension| {
        check_named(&database.with_extension(extension), |path| {
            // The magic numbers of a log and of a journal, which is zeroed when it is spent.
            let mut start = [0; 3];
            File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && matches!(start, [0x37, 0x7f, 0x06] | [0xd9, 0xd5, 0x05] | [0, 0, 0])
        })
    })
}

fn migrate(connection: &mut Connection, steps: &[&str], target: u32) -> rusqlite::Result<()> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Exclusive)?;
    if !steps.is_empty() {
        steps.iter().try_for_each(|step| transaction.execute_batch(step))?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", target)?;
    }
    transaction.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(connection: &Connection) -> String {
        connection.query_row("SELECT value FROM records", [], |row| row.get(0)).unwrap()
    }

    #[test]
    fn older_formats_migrate_whole_or_not_at_all_and_newer_ones_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.db");
        connect(&path).unwrap().execute("INSERT INTO records VALUES ('c', 'k', 'a')", []).unwrap();

        let append = "UPDATE records SET value = value || 'b'";
        assert!(connect_with(&path, &[MIGRATIONS, &[append, "nonsense"]].concat()).is_err());
        assert_eq!(value(&connect(&path).unwrap()), "a");

        for _ in 0..2 {
            let connection = connect_with(&path, &[MIGRATIONS, &[append]].concat()).unwrap();
            assert_eq!(value(&connection), "ab");
        }
        let error = connect(&path).unwrap_err();
        assert!(matches!(error, StoreError::Newer { found, .. } if found == FORMAT_VERSION + 1));
    }

    #[test]
    fn other_files_are_refused_and_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (text, other) = (folder.path().join("text.db"), folder.path().join("other.db"));
        std::fs::write(&text, "some notes\n".repeat(100)).unwrap();
        Connection::open(&other).unwrap().execute("CREATE TABLE theirs (x)", []).unwrap();
        let letter = folder.path().join("letter.db");
        std::fs::write(&letter, "x").unwrap();
        for path in [text, other, letter] {
            let before = std::fs::read(&path).unwrap();
            assert!(matches!(connect(&path), Err(StoreError::Foreign(_))));
            assert_eq!(std::fs::read(&path).unwrap(), before);
        }
    }
}
