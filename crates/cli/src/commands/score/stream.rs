//! Works on the lines of a stream in parallel, and hands the results on in order as they come.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, ensure};
use loopmint_process::Cancel;
use loopmint_syntax::{decode, limits};

/// A program and a reply at their limits fit, with their escapes.
const LINE_BYTES: usize = 4 * limits::REPLY_BYTES;
/// How many lines each job may be ahead of a slow one.
const WINDOW: usize = 64;
/// How soon an interruption is noticed while no line comes.
const PATIENCE: Duration = Duration::from_millis(50);

type Input = Box<dyn BufRead + Send>;

pub fn open(path: Option<&Path>) -> anyhow::Result<Input> {
    let Some(path) = path.filter(|it| *it != Path::new("-")) else {
        return Ok(Box::new(BufReader::new(io::stdin())));
    };
    let named = || path.display().to_string();
    ensure!(
        !path.is_dir(),
        "{} is a folder; name a file of JSONL, such as its train.jsonl",
        named()
    );
    let mut reader = BufReader::new(File::open(path).with_context(named)?);
    if !matches!(
        reader.fill_buf().with_context(named)?,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]
    ) {
        return Ok(Box::new(reader));
    }
    // Some editors and shells save UTF-16, whose lines cannot be told before it is decoded.
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).with_context(named)?;
    Ok(Box::new(Cursor::new(decode(&bytes).with_context(named)?)))
}

/// The next line, or why it cannot be read. `None` at the end.
fn next_line(input: &mut Input) -> io::Result<Option<Result<String, String>>> {
    let mut bytes = Vec::new();
    if input.take(LINE_BYTES as u64 + 1).read_until(b'\n', &mut bytes)? == 0 {
        return Ok(None);
    }
    if bytes.len() > LINE_BYTES && !bytes.ends_with(b"\n") {
        input.skip_until(b'\n')?;
        return Ok(Some(Err(format!("it is longer than {} MiB", LINE_BYTES >> 20))));
    }
    // Files joined by `cat` keep their byte-order marks, which this drops.
    Ok(Some(decode(&bytes).map_err(|error| error.to_string())))
}

/// Calls `work` on each line that is not blank, and `report` with its number and its result.
pub fn in_order<T: Send + 'static>(
    mut input: Input,
    jobs: usize,
    cancel: &Cancel,
    work: impl Fn(Result<&str, &str>, &Cancel) -> T + Sync,
    mut report: impl FnMut(u64, T) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (to_workers, lines) = mpsc::sync_channel::<(Result<String, String>, SyncSender<T>)>(jobs);
    let (to_reporter, turns) = mpsc::sync_channel(jobs.saturating_mul(WINDOW).min(1 << 16));
    // It may wait for ever on a pipe that stays open, so nothing waits for it.
    std::thread::Builder::new().spawn(move || {
        for number in 1u64.. {
            let is_open = match next_line(&mut input) {
                Ok(Some(Ok(line))) if line.trim().is_empty() => true,
                Ok(Some(line)) => {
                    let (sender, result) = mpsc::sync_channel(1);
                    to_reporter.send(Ok((number, result))).is_ok()
                        && to_workers.send((line, sender)).is_ok()
                }
                Ok(None) => false,
                Err(error) => to_reporter.send(Err(error)).is_ok_and(|()| false),
            };
            if !is_open {
                break;
            }
        }
    })?;
    let (lines, stop) = (Mutex::new(lines), cancel.child());
    std::thread::scope(|scope| {
        let take = || receive(&lines.lock().unwrap_or_else(PoisonError::into_inner), &stop);
        let (work, stop) = (&work, &stop);
        let mut serve = || {
            for _ in 0..jobs {
                std::thread::Builder::new().spawn_scoped(scope, move || {
                    while let Some((line, sender)) = take() {
                        let _ = sender.send(work(line.as_deref().map_err(String::as_str), stop));
                    }
                })?;
            }
            while let Some(turn) = receive(&turns, stop) {
                let (number, result) = turn?;
                receive(&result, stop).map_or(Ok(()), |result| report(number, result))?;
            }
            Ok(())
        };
        let result = serve();
        stop.cancel();
        result
    })
}

/// The next value, unless there will be none or the work is to stop.
fn receive<T>(receiver: &Receiver<T>, stop: &Cancel) -> Option<T> {
    while !stop.is_cancelled() {
        match receiver.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => {}
            result => return result.ok(),
        }
    }
    None
}
