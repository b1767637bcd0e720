//! An answer is taken from the reply as it stands, and the answers we write are read back.

#![no_main]

use loopmint_llm::task::{answer, parse_answer};
use loopmint_syntax::{Located, Predicate};

libfuzzer_sys::fuzz_target!(|reply: &str| {
    let Ok(found) = parse_answer(reply) else { return };
    assert!(reply.contains(&found.predicate));
    if let Ok(predicate) = Predicate::parse(&found.predicate) {
        let label = Located::new(found.line, predicate.to_string());
        assert_eq!(parse_answer(&answer(&label)).as_ref(), Ok(&label));
    }
});
