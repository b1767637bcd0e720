//! Tests of the verification core. They form one test binary, because linking is slow.

mod cache;
mod outside;
mod programs;
mod recordings;
mod support;
mod witness;
