//! Tests of the public interface.

mod assertions;
mod compiler;
mod data;
mod files;
mod limits;
mod loops;
mod notations;
mod predicates;
mod properties;
mod scopes;
mod stored;

use loopmint_syntax::Source;

#[track_caller]
fn parse(text: &str) -> Source {
    Source::parse(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn points(source: &Source) -> Vec<u32> {
    source.loops().iter().map(|it| it.point).collect()
}

fn case(name: &str) -> String {
    let path = format!("{}/../../tests/cases/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}
