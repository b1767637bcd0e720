//! Tests of the public interface.

mod curate;
