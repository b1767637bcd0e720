//! The table that ends a run: what went into each stage, what came out, and what dropped out why.

use std::cmp::Reverse;
use std::io::{self, Write};

use loopmint_corpus::files::{Manifest, StageCounts};
use loopmint_syntax::counted;

pub fn write(out: &mut impl Write, manifest: &Manifest) -> io::Result<()> {
    writeln!(out, "{:<10}{:>6}{:>8} {:<10}dropped", "stage", "in", "out", "")?;
    for counts in manifest.funnel.iter().filter(|counts| counts.taken + counts.pending > 0) {
        let StageCounts { stage, taken, given, unit, .. } = counts;
        let unit = unit.strip_suffix('s').filter(|_| *given == 1).unwrap_or(unit);
        let line = format!("{stage:<10}{taken:>6}{given:>8} {unit:<10}{}", losses(counts));
        writeln!(out, "{}", line.trim_end())?;
    }
    let spent = manifest.spent;
    if spent.requests > 0 {
        let cost = if spent.cost > 0.0 { format!(", cost {:.4}", spent.cost) } else { "".into() };
        let (requests, input, output) =
            (counted(spent.requests, "request"), spent.input_tokens, spent.output_tokens);
        writeln!(out, "\n{requests}, {input} tokens in, {output} out{cost}")?;
    }
    Ok(())
}

/// The reasons, the commonest first, and then what still waits.
fn losses(counts: &StageCounts) -> String {
    let mut reasons: Vec<_> = counts.dropped.iter().collect();
    reasons.sort_by_key(|(_, count)| Reverse(**count));
    let reasons = reasons.into_iter().map(|(reason, count)| format!("{reason} {count}"));
    let waiting = (counts.pending > 0).then(|| format!("({} waiting)", counts.pending));
    reasons.chain(waiting).collect::<Vec<_>>().join(", ")
}
