//! Programs in a JSONL file. It may be larger than memory, so only their places are kept.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use loopmint_process::{ReadError, plain_json};
use loopmint_syntax::{decode, limits};
use serde_json::{Map, Value};

/// The fields that may hold the C text, in the order in which they are tried.
const FIELDS: [&str; 4] = ["source", "program", "code", "text"];

/// Room for the largest program with every character escaped, in UTF-16.
const LINE_BYTES: usize = 12 * limits::SOURCE_BYTES;

/// One line of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    offset: u64,
    length: usize,
    /// The byte-order mark of its encoding, or nothing if a character takes one byte.
    mark: &'static [u8],
}

/// A line's name, and its record or why it is no program.
type Indexed = (String, Result<Record, String>);

/// Each line that is not blank, by a name of its own.
pub(crate) fn index(path: &Path) -> Result<Vec<Indexed>, ReadError> {
    let failed = |error| ReadError::new(path, error);
    if !path.is_file() {
        return Err(ReadError::new(path, "it is read more than once, so it cannot be a pipe"));
    }
    let mut reader = BufReader::new(File::open(path).map_err(failed)?);
    let mark: &[u8] = match reader.fill_buf().map_err(failed)? {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(ReadError::new(path, "it is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => &[0xff, 0xfe],
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => &[0xfe, 0xff],
        _ => &[],
    };
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let (mut found, mut names, mut lines) = (Vec::new(), HashSet::new(), Lines::new(reader, mark));
    while let Some((record, bytes)) = lines.next().map_err(failed)? {
        let (name, record) = match record.object(&bytes) {
            Ok(None) => continue,
            Ok(Some(object)) => (name_in(&object), text_in(&object).map(|_| record)),
            Err(cause) => (None, Err(cause)),
        };
        let mut name = name.unwrap_or_else(|| format!("{stem}-{}.c", lines.number));
        while !names.insert(name.clone()) {
            name = format!("{name}@{}", lines.number);
        }
        found.push((name, record.map_err(|cause| format!("line {}: {cause}", lines.number))));
    }
    Ok(found)
}

impl Record {
    /// Its program, read from the file again.
    pub(crate) fn read(&self, path: &Path) -> Result<String, String> {
        let mut bytes = vec![0; self.length];
        let mut file = File::open(path).map_err(|error| error.to_string())?;
        (file.seek(SeekFrom::Start(self.offset)).and_then(|_| file.read_exact(&mut bytes)))
            .map_err(|error| error.to_string())?;
        let object = self.object(&bytes)?.ok_or("the file changed meanwhile")?;
        decode(text_in(&object)?.as_bytes()).map_err(|error| error.to_string())
    }

    /// The object on its line, unless that is blank.
    fn object(&self, bytes: &[u8]) -> Result<Option<Map<String, Value>>, String> {
        if self.length > LINE_BYTES {
            return Err(format!("it is longer than {LINE_BYTES} bytes"));
        }
        let line = decode(&[self.mark, bytes].concat()).map_err(|error| error.to_string())?;
        // Files joined by `cat` keep their byte-order marks, and lines cut from a list their commas.
        let line = line.trim_start_matches('\u{feff}').trim().trim_end_matches(',');
        let object = (!line.is_empty()).then(|| serde_json::from_str(&plain_json(line)));
        object.transpose().map_err(|error| {
            format!("no JSON object: {}", error.to_string().replace(" at line 1 ", " at "))
        })
    }
}

fn name_in(object: &Map<String, Value>) -> Option<String> {
    match object.get("name")? {
        Value::String(name) => Some(name.trim().to_owned()).filter(|name| !name.is_empty()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// Data sets also use `source` for a provenance and `program` for a name, and those have no brace.
fn text_in(object: &Map<String, Value>) -> Result<&str, String> {
    let mut texts = FIELDS.iter().filter_map(|field| object.get(*field)?.as_str());
    match texts.find(|text| text.contains('{')) {
        None => Err("there is no C text in `source`, `program`, `code` or `text`".into()),
        Some(text) if text.len() > limits::SOURCE_BYTES => {
            Err(format!("the program is larger than the limit of {} bytes", limits::SOURCE_BYTES))
        }
        Some(text) => Ok(text),
    }
}

/// Cuts a file at LF, CR and CRLF, none of which a JSON string can hold unescaped.
struct Lines {
    bytes: io::Bytes<BufReader<File>>,
    mark: &'static [u8],
    offset: u64,
    /// That of the line that was given last.
    number: u64,
    follows_return: bool,
}

impl Lines {
    fn new(reader: BufReader<File>, mark: &'static [u8]) -> Self {
        Self { bytes: reader.bytes(), mark, offset: 0, number: 0, follows_return: false }
    }

    /// The next line. Of one that is too long, only the start is kept.
    fn next(&mut self) -> io::Result<Option<(Record, Vec<u8>)>> {
        let mut record = Record { offset: self.offset, length: 0, mark: self.mark };
        let (mut line, width) = (Vec::new(), self.mark.len().max(1));
        loop {
            let (mut unit, mut count) = ([0; 2], 0);
            for (slot, byte) in unit[..width].iter_mut().zip(&mut self.bytes) {
                (*slot, count) = (byte?, count + 1);
            }
            self.offset += count as u64;
            let code = match self.mark {
                [0xfe, 0xff] => u16::from_be_bytes(unit),
                _ => u16::from_le_bytes(unit),
            };
            let follows_return = std::mem::replace(&mut self.follows_return, code == 13);
            match code {
                _ if count == 0 && record.length == 0 => return Ok(None),
                10 if follows_return => record.offset = self.offset,
                _ if count == 0 || code == 10 || code == 13 => break,
                _ => {
                    record.length += count;
                    line.extend(unit[..count].iter().filter(|_| record.length <= LINE_BYTES));
                }
            }
        }
        self.number += 1;
        Ok(Some((record, line)))
    }
}
