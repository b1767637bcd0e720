//! The rules that a run must keep to be a counterexample, beyond those of its operators.

use super::{Machine, Oracle, Step, Value};
use crate::integer::IntType;
use crate::ir::{Rule, Scalar};

const LONGEST_STRING: usize = 1 << 16;

impl<O: Oracle> Machine<'_, O> {
    pub(super) fn require(&mut self, rule: &Rule) {
        // Proofs ignore the rule, so breaking it must not end or change the run.
        let (is_kept, flaws) = self.aside(|this| this.keeps(rule));
        self.flaws.undefined |= is_kept != Ok(true) || flaws.undefined;
        self.flaws.inexact |= flaws.inexact;
    }

    fn keeps(&mut self, rule: &Rule) -> Step<bool> {
        match rule {
            Rule::Holds(condition) => self.test(condition),
            Rule::IsString(address) => {
                let mut address = self.evaluate(address)?;
                for _ in 0..LONGEST_STRING {
                    let character = self.load(address, Scalar::Int(IntType::CHAR))?;
                    if character == Value::Int(0) || !self.flaws.is_real() {
                        return Ok(true);
                    }
                    address = self.moved(address, 1)?;
                }
                Ok(false)
            }
            Rule::IsValid(address, bytes) => {
                let (address, bytes) = (self.evaluate(address)?, self.size(bytes)?);
                self.reach(address, bytes).map(|_| true)
            }
            Rule::AreApart([a, a_bytes, b, b_bytes]) => {
                let (a, a_bytes) = (self.evaluate(a)?, self.size(a_bytes)?);
                let (b, b_bytes) = (self.evaluate(b)?, self.size(b_bytes)?);
                let ((a, a_at), (b, b_at)) = (self.reach(a, a_bytes)?, self.reach(b, b_bytes)?);
                Ok(a != b || a_at + a_bytes <= b_at || b_at + b_bytes <= a_at)
            }
        }
    }
}
