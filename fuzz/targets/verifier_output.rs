//! No output gives a verdict unless the verifier said so and exited as it does then.

#![no_main]

use loopmint_verify::{Esbmc, UAutomizer, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let output = String::from_utf8_lossy(bytes);
    let says = |word: &str| output.lines().any(|line| line.trim() == word);
    for code in [0, 1, 6, 7] {
        let verdicts = [UAutomizer::verdict_in(&output, code), Esbmc::verdict_in(&output, code)];
        let claims = [
            [(0, "TRUE"), (0, "FALSE")],
            [(0, "VERIFICATION SUCCESSFUL"), (1, "VERIFICATION FAILED")],
        ];
        for (verdict, [proved, refuted]) in verdicts.into_iter().zip(claims) {
            match verdict {
                Ok(Verdict::True) => assert!(code == proved.0 && says(proved.1)),
                Ok(Verdict::False) => assert!(code == refuted.0 && says(refuted.1)),
                Ok(Verdict::Unknown) => panic!("unknown must come with a reason"),
                // Reasons are printed in terminals.
                Err(reason) => assert!(!reason.to_string().contains(char::is_control)),
            }
        }
    }
});
