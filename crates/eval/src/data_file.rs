//! Reads JSON and JSONL files as people save them.

use std::io::Read;
use std::path::Path;

use loopmint_process::plain_json;
use serde::de::DeserializeOwned;

use crate::EvalError;

/// The largest file of responses, baselines or results that is read.
const DATA_BYTES: u64 = 512 << 20;

/// The text of a JSON or JSONL file, in whichever encoding it was saved.
pub fn read_data(path: &Path) -> Result<String, EvalError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(DATA_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| EvalError::input(path, error))?;
    if bytes.len() as u64 > DATA_BYTES {
        return Err(EvalError::input(path, format!("it is larger than {} MiB", DATA_BYTES >> 20)));
    }
    loopmint_syntax::decode(&bytes).map_err(|error| EvalError::input(path, error))
}

/// The values of a JSONL file with their line numbers. Blank lines are passed over.
pub fn json_lines<T: DeserializeOwned>(text: &str) -> Result<Vec<(u32, T)>, String> {
    // Files joined by `cat` keep their byte-order marks.
    let lines = text.lines().map(|line| line.trim_start_matches('\u{feff}')).zip(1..);
    let values = lines.filter(|(line, _)| !line.trim().is_empty()).map(|(line, number)| {
        let line = plain_json(line);
        let mut reader = serde_json::Deserializer::from_str(&line);
        let value =
            serde_path_to_error::deserialize(&mut reader).map_err(|error| error.to_string());
        let value =
            value.and_then(|value| reader.end().map(|()| value).map_err(|it| it.to_string()));
        value.map(|value| (number, value)).map_err(|error| {
            let cause = error.replace(" at line 1 column ", " at column ");
            format!("line {number}: {cause}")
        })
    });
    values.collect()
}
