//! Pipes to a child that never block.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Duration;

/// Our end of a pipe, until either side closes it.
#[derive(Debug)]
pub(crate) struct Pipe(Option<File>);

impl Pipe {
    pub(crate) fn new(end: Option<impl Into<OwnedFd>>) -> io::Result<Self> {
        let file = end.map(|end| File::from(end.into()));
        if let Some(file) = &file {
            // SAFETY: the descriptor is open, and `F_SETFL` touches no memory.
            if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) } < 0 {
                return Err(io::Error::last_os_error());
            }
        }
        Ok(Self(file))
    }

    pub(crate) fn is_open(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn close(&mut self) {
        self.0 = None;
    }

    /// Hands what is ready, up to one pipe buffer, to `take`. Says whether there was anything.
    pub(crate) fn read(&mut self, take: impl FnOnce(&[u8])) -> bool {
        let Some(file) = &mut self.0 else { return false };
        let mut buffer = [0; 1 << 16];
        match file.read(&mut buffer) {
            Ok(count @ 1..) => {
                take(&buffer[..count]);
                return true;
            }
            Err(error) if is_transient(&error) => {}
            _ => self.close(),
        }
        false
    }

    /// Writes what fits, and takes it off the front of `rest`.
    pub(crate) fn write(&mut self, rest: &mut &[u8]) {
        let Some(file) = &mut self.0 else { return };
        match file.write(rest) {
            Ok(count) => *rest = &rest[count..],
            Err(error) if is_transient(&error) => {}
            Err(_) => self.close(),
        }
    }
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// Sleeps until `writer` has room or one of `readers` has something, but at most for `limit`.
pub(crate) fn wait(writer: Option<&Pipe>, readers: [&Pipe; 2], limit: Duration) {
    let entry = |pipe: Option<&Pipe>, events| libc::pollfd {
        fd: pipe.and_then(|pipe| pipe.0.as_ref()).map_or(-1, AsRawFd::as_raw_fd),
        events,
        revents: 0,
    };
    let mut entries = [
        entry(writer, libc::POLLOUT),
        entry(Some(readers[0]), libc::POLLIN),
        entry(Some(readers[1]), libc::POLLIN),
    ];
    let milliseconds = i32::try_from(limit.as_micros().div_ceil(1000)).unwrap_or(i32::MAX);
    // SAFETY: the pointer and the count describe `entries`. An error is only an early wake-up.
    unsafe { libc::poll(entries.as_mut_ptr(), entries.len() as libc::nfds_t, milliseconds) };
}
