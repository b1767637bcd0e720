//! Whether a program needs an invariant, which is all that a row without an answer asks of it.

use loopmint_process::Cancel;
use loopmint_verify::Builtin;
use loopmint_verify::check::{Scorer, Subject};

use super::label::Label;
use crate::curate::Worth;
use crate::records::{Dropout, Program};

/// Knows the need from a program's labels, or else asks the strict judge.
#[derive(Default)]
pub(super) struct Need {
    /// Most folders never ask it, and then need no solver.
    scorer: Option<Scorer>,
}

impl Need {
    /// Why `program` gets no row, if it gets none. The error is a fault of the moment.
    pub fn lack(
        &mut self,
        program: &Program,
        labels: &[Label],
        cancel: &Cancel,
    ) -> Result<Option<Dropout>, String> {
        let needs_invariant = match labels.iter().find_map(Label::assessed) {
            Some(Worth::Unjudged) => None,
            Some(worth) => Some(worth != Worth::NeedsNoInvariant),
            None => self.ask(program, cancel)?,
        };
        let lack = match needs_invariant {
            Some(true) => return Ok(None),
            Some(false) => Worth::NeedsNoInvariant,
            None => Worth::Unjudged,
        };
        Ok(Some(Dropout::new(lack.name(), "")))
    }

    fn ask(&mut self, program: &Program, cancel: &Cancel) -> Result<Option<bool>, String> {
        let scorer = match &mut self.scorer {
            Some(scorer) => scorer,
            none => none.insert(Scorer::new(Builtin::new().map_err(|it| it.to_string())?.prover())),
        };
        // Filter has read this very text, so only the preprocessor can be at fault.
        let subject =
            Subject::new(&program.text, program.data_model).map_err(|it| it.to_string())?;
        let problem = scorer.prepare(&subject, cancel).map_err(|it| it.to_string())?;
        Ok(problem.needs_invariant())
    }
}
