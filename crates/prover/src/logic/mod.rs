//! Formulas over integers and arrays, and the means of deciding them.

mod algebra;
mod arithmetic;
mod axioms;
mod bits;
mod bounds;
mod circuit;
pub mod entail;
mod evaluate;
mod lemmas;
mod linear;
mod refute;
pub mod sexpr;
pub mod smtlib;
pub mod solver;
mod term;
mod weights;
mod z3;

pub use bounds::Bounds;
pub use term::{Node, Rounding, Term, Terms};

pub type Monomial = loopmint_algebra::Monomial<Term>;
pub type Polynomial = loopmint_algebra::Polynomial<Term>;
