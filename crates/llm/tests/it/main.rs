//! Tests of the client against loopback servers.

mod dialects;
mod faults;
mod limits;
mod server;
