//! Conversations with a child.

use std::path::Path;
use std::time::{Duration, Instant};

use loopmint_process::{Cancel, Session, SessionError};

use crate::support::{PATIENCE, is_running};

fn spawn(script: &str) -> Session {
    Session::spawn(Path::new("sh"), &["-c", script], 1 << 30).unwrap()
}

fn read(session: &mut Session) -> Result<String, SessionError> {
    session.read_line(Instant::now() + PATIENCE, &Cancel::new())
}

#[test]
fn a_send_larger_than_both_pipes_does_not_deadlock() {
    let mut session = spawn("cat");
    let text: String = (0..200_000).map(|number| format!("{number}\n")).collect();
    session.send(&text, Instant::now() + PATIENCE, &Cancel::new()).unwrap();
    for line in text.lines() {
        assert_eq!(read(&mut session).unwrap(), line);
    }
}

#[test]
fn it_outlives_the_thread_that_started_it_but_not_its_owner() {
    let mut session = std::thread::spawn(|| spawn("read _; echo $$; cat")).join().unwrap();
    session.send("go\n", Instant::now() + PATIENCE, &Cancel::new()).unwrap();
    let id = read(&mut session).unwrap();
    assert!(is_running(&id));
    drop(session);
    assert!(!is_running(&id));
}

#[test]
fn silence_ends_in_a_timeout_or_a_cancellation() {
    let (mut session, cancel) = (spawn("sleep 100"), Cancel::new());
    let soon = Instant::now() + Duration::from_millis(50);
    assert_eq!(session.read_line(soon, &cancel), Err(SessionError::Timeout));
    assert_eq!(session.send(&"x".repeat(1 << 21), soon, &cancel), Err(SessionError::Timeout));
    cancel.cancel();
    assert_eq!(session.read_line(Instant::now() + PATIENCE, &cancel), Err(SessionError::Cancelled));
}

#[test]
fn a_child_that_ends_is_heard_out_and_quoted() {
    let mut session = spawn("echo last; echo broken >&2; exit 4");
    assert_eq!(read(&mut session).unwrap(), "last");
    let Err(SessionError::Closed(cause)) = read(&mut session) else { panic!("still open") };
    assert!(cause.contains("broken") && cause.contains('4'), "{cause}");
}

#[test]
fn its_address_space_is_limited() {
    let mut session = spawn("read _; ulimit -v");
    session.send("go\n", Instant::now() + PATIENCE, &Cancel::new()).unwrap();
    assert_eq!(read(&mut session).unwrap(), "1048576");
}
