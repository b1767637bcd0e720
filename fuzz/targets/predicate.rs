//! An accepted predicate is pure, and printing it does not change it.

#![no_main]

use loopmint_syntax::{Predicate, PredicateError};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(predicate) = Predicate::parse(text) else { return };
    let printed = predicate.to_string();
    // A character constant may hold any of these.
    if !printed.contains('\'') {
        for impure in ["++", "--", ";", "{", ",", "/*", "//", "\n", " = ", "+=", "<<="] {
            assert!(!printed.contains(impure), "{text:?} prints as {printed:?}");
        }
    }
    match Predicate::parse(&printed) {
        Ok(again) => assert_eq!(again, predicate, "{text:?} prints as {printed:?}"),
        Err(PredicateError::TooLong) => {}
        Err(error) => panic!("{text:?} prints as {printed:?}: {error}"),
    }
});
