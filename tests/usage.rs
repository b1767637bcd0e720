//! The command line as a whole.

use crate::support::{Sandbox, assert_contains};

#[test]
fn wrong_usage_exits_with_2() {
    assert_contains(&Sandbox::new().fail("--no-such-flag", 2), "--no-such-flag");
}
