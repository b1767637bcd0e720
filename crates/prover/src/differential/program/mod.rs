//! Seeded random programs with declarations, initializers, scopes, jumps, records and pointers.
//!
//! The generator knows types and lifetimes but no values, which gcc supplies. Its programs read
//! nothing unset or dead, index within bounds and have side effects only in statements. So the
//! only undefined behaviour left is that of arithmetic, which gcc's sanitizer shows.

mod declaration;
mod expression;
mod initializer;
mod jump;
mod scope;
mod statement;
mod types;

use std::ops::{Range, RangeInclusive};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::scope::{NAMES, Scope, TAGS};
use self::types::{Record, Type};

/// The values of the inputs `x` and `y`. They are few enough for gcc's build to try every pair.
pub const X: RangeInclusive<i64> = 0..=19;
pub const Y: RangeInclusive<i64> = -8..=3;

/// Text that reads the globals `int x, y` and adds what it observes to the global `long sum`.
pub struct Program {
    /// What stands at file scope.
    pub definitions: String,
    /// The block to run.
    pub body: String,
}

/// Every name that a program may define at file scope.
pub fn file_scope_names() -> impl Iterator<Item = &'static str> {
    NAMES.into_iter().chain(TAGS).chain(["helper"])
}

pub fn generate(seed: u64) -> Program {
    let mut it = Generator {
        rng: ChaCha8Rng::seed_from_u64(seed),
        scopes: vec![Scope::default()],
        records: Vec::new(),
        helper: None,
        exits: Vec::new(),
        serial: 0,
    };
    let mut definitions: String = (0..it.within(1..5)).map(|_| it.declaration()).collect();
    if it.chance(0.3) {
        definitions += &it.function();
    }
    let body = it.scoped(|it| {
        let declarations: String = (0..it.within(1..4)).map(|_| it.declaration()).collect();
        let mut statements: String = (0..it.within(1..3)).map(|_| it.statement(2)).collect();
        if it.chance(0.2) {
            statements += &it.long_loop();
        }
        declarations + &statements + &it.observations(1)
    });
    Program { definitions, body: format!("{{\n{body}}}\n{}", it.observations(0)) }
}

struct Generator {
    rng: ChaCha8Rng,
    /// The open scopes, file scope first. A position in this list is a *level*.
    scopes: Vec<Scope>,
    records: Vec<Record>,
    /// The result and parameters of the function `helper`, once it is defined.
    helper: Option<(Type, Vec<Type>)>,
    /// The statements that may leave the current one, such as `break;`.
    exits: Vec<String>,
    serial: usize,
}

impl Generator {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn within(&mut self, range: Range<usize>) -> usize {
        self.rng.random_range(range)
    }

    fn any<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.choose(&mut self.rng).cloned()
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        self.any(options).unwrap()
    }

    /// A name that nothing else has.
    fn fresh(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}{}", self.serial)
    }
}
