//! The strategies, one file each.

mod clause2inv;
mod lam4inv;
mod lemur;
mod loopy;
mod quokka;

use loopmint_syntax::Located;

use crate::session::{ONCE, Question, Session, Step};
use crate::{Ending, Strategy};

pub(crate) fn run(strategy: Strategy, session: &mut Session<'_>) -> Step<Ending> {
    match (session.problem().needs_invariant(), strategy) {
        (None, _) => session.ask(&Question::plain(ONCE)).map(|_| Ending::Unjudged),
        (Some(false), _) => {
            let first = session.problem().subject().points().into_iter().take(1);
            session.keep(&first.map(|line| Located::new(line, "1")).collect::<Vec<_>>());
            Ok(Ending::NeedsNoInvariant)
        }
        (_, Strategy::Quokka) => quokka::run(session),
        (_, Strategy::Lemur) => lemur::run(session),
        (_, Strategy::Loopy) => loopy::run(session),
        (_, Strategy::Lam4inv) => lam4inv::run(session),
        (_, Strategy::Clause2inv) => clause2inv::run(session),
    }
}
