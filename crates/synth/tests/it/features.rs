//! The features by which programs are compared with a benchmark's.

use loopmint_syntax::{DataModel, Source};

/// Those that `source` has, outside its helpers and assertions.
pub fn of(source: &Source) -> Vec<&'static str> {
    let (shape, loops) = (source.shape(), source.loops());
    let has = |tokens: &[&str]| shape.iter().any(|it| tokens.contains(it));
    let names: Vec<_> = loops.iter().flat_map(|it| source.names_in_scope(it.point)).collect();
    let mut integers = names.iter().filter_map(|it| it.integer);
    let features = [
        ("break", has(&["break"])),
        ("while (1)", loops.iter().any(|it| it.guard.as_deref() == Some("1"))),
        ("side effect in a guard", loops.iter().any(|it| !it.guard_changes.is_empty())),
        ("division", has(&["/", "/="])),
        ("unsigned", integers.any(|it| !it.signed && it.bits(DataModel::Lp64) >= 32)),
        ("pointers", has(&["->"]) || shape.windows(3).any(|it| it == ["int", "*", "name"])),
        ("several loops", loops.len() > 1),
    ];
    features.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}
