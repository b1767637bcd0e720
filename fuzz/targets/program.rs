//! Any file is decoded and read or else refused, and the edits of a program keep its loops.

#![no_main]

use loopmint_syntax::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = loopmint_syntax::decode(bytes) else { return };
    let Ok(source) = Source::parse(&text) else { return };
    let _ = source.shape();
    assert_eq!(source.without_assertions().lines().count(), source.text().lines().count());
    let Ok(normalized) = source.normalized() else { return };
    let normal = &normalized.source;
    assert_eq!(normal.loops().len(), source.loops().len());
    for point in normal.loops().iter().map(|each| each.point).chain(normal.points_before_loops()) {
        let _ = (normal.names_in_scope(point), normal.predicate(point, "i <= N"));
        assert!(normal.insert_after(point, "mark();").contains("mark();"));
    }
    assert!(normal.split().len() <= normal.assertions().len());
});
