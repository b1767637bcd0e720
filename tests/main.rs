//! End-to-end tests of the `loopmint` binary. They form one test binary, because linking is slow.

mod support;
mod usage;
