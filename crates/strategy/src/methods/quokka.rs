//! Quokka (arXiv 2509.21629): independent samples, each of which must do on its own.

use loopmint_verify::check::ScoreStatus;

use crate::Ending;
use crate::session::{Question, Session, Step};

pub(super) fn run(session: &mut Session<'_>) -> Step<Ending> {
    loop {
        let clauses = session.ask(&Question::plain("propose"))?.clauses;
        if !clauses.is_empty() && session.judge(&clauses)?.status == ScoreStatus::Proved {
            return Ok(Ending::Satisfied);
        }
    }
}
