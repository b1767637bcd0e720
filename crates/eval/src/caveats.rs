//! What a reader must know before trusting an evaluation's figures.

use std::collections::{BTreeMap, BTreeSet};

use loopmint_llm::CUT_PROMPT_ADVICE;
use loopmint_verify::Verdict;

use crate::results::contradicts;
use crate::{Conditions, Failure, Instance, InstanceResult, Settings};

/// A sentence for each verdict that contradicts the task file, the baseline or another candidate.
pub fn wrong_verdicts(results: &[&InstanceResult]) -> Vec<String> {
    let mut sentences = BTreeSet::new();
    for result in results {
        let (name, alone) = (&result.program, result.baseline.verdict);
        let helped = || result.candidates.iter().map(|candidate| candidate.outcome.verdict());
        let mut say = |claim: String| sentences.insert(format!("{name}: {claim}"));
        if let Some(expected) = result.expected {
            if contradicts(alone, result.expected) {
                say(format!("the baseline says {alone}, but the task expects {expected}"));
            }
            if let Some(verdict) = helped().find(|&verdict| contradicts(verdict, result.expected)) {
                say(format!("an answer gives {verdict}, but the task expects {expected}"));
            }
            continue;
        }
        let truth = (alone != Verdict::Unknown).then_some(alone == Verdict::True);
        if let Some(verdict) = helped().find(|&verdict| contradicts(verdict, truth)) {
            say(format!("an answer gives {verdict}, but the baseline says {alone}"));
        } else if helped().any(|v| v == Verdict::True) && helped().any(|v| v == Verdict::False) {
            say("one answer gives true and another false".to_owned());
        }
    }
    sentences.into_iter().collect()
}

/// A sentence for each thing that makes the figures less comparable or less complete.
pub fn warnings(
    results: &[&InstanceResult],
    settings: &Settings,
    skipped: &BTreeMap<String, String>,
) -> Vec<String> {
    let mut warnings = baseline_warnings(results, settings);
    let machines: BTreeSet<&str> = results.iter().map(|result| result.machine.as_str()).collect();
    if machines.len() > 1 {
        let machines = Vec::from_iter(machines).join("; ");
        warnings.push(format!("The times come from several machines: {machines}."));
    }
    let timeout = settings.timeout_seconds;
    let ran_out = |result: &&InstanceResult| {
        let helped = (result.outcome.verdict(), result.seconds - result.inference.seconds);
        let runs = [(result.baseline.verdict, result.baseline.seconds), helped];
        // A verifier stops a little short of its limit, to have time to say so.
        runs.iter()
            .any(|&(verdict, seconds)| verdict == Verdict::Unknown && seconds > 0.9 * timeout)
    };
    if settings.budgets.iter().any(|it| it.seconds() > timeout) && results.iter().any(ran_out) {
        warnings.push(format!(
            "Some queries ran into the timeout of {timeout} s, so the figures at larger budgets \
             understate. Raise --timeout."
        ));
    }

    let candidates = results.iter().flat_map(|result| &result.candidates);
    if let count @ 1.. = candidates.filter(|candidate| candidate.is_translated()).count() {
        warnings.push(format!(
            "Answers that were translated to one C expression: {count}. --strict-answers reads \
             them as the paper does."
        ));
    }

    let failed = |failure| results.iter().filter(move |result| result.failure == Some(failure));
    if let Some(first) = failed(Failure::NoResponse).next() {
        let (count, name) = (failed(Failure::NoResponse).count(), &first.program);
        warnings
            .push(format!("Responses missing: {count}, such as {name}. They count as unsolved."));
    }
    let drawn = |r: &InstanceResult| r.candidates.iter().map(|c| c.samples.len()).sum::<usize>();
    let wanted = settings.best_of as usize;
    let short = results.iter().filter(|result| (1..wanted).contains(&drawn(result))).count();
    if short > 0 {
        warnings.push(format!("Instances with fewer than {wanted} samples: {short}."));
    }
    let mut sampled = results.iter().filter(|result| drawn(result) > 1).peekable();
    if sampled.peek().is_some() && sampled.all(|result| result.candidates.len() == 1) {
        warnings.push(
            "All samples of each program gave one answer, so the server may not sample. Raise \
             --temperature; `transformers serve` also needs `do_sample` in the model's \
             generation_config.json."
                .to_owned(),
        );
    }
    if let Some((name, cause)) = skipped.first_key_value() {
        warnings.push(format!("Files skipped: {}, such as {name} ({cause}).", skipped.len()));
    }
    warnings
}

/// A sentence for each way in which the endpoint fell short.
pub fn of_the_endpoint(instances: &[Instance]) -> Vec<String> {
    let sentence = |is_meant: fn(&Instance) -> bool, what: &str, advice: &str| {
        let meant = || instances.iter().filter(|it| is_meant(it)).map(|it| &it.result);
        let first = meant().min_by_key(|it| (&it.program, it.repeat))?;
        let cause = first.reason.as_ref().filter(|_| first.chosen.is_none());
        let cause = cause.map(|cause| format!(" ({cause})")).unwrap_or_default();
        Some(format!("{what}: {}, such as {}{cause}. {advice}.", meant().count(), first.program))
    };
    let sentences = [
        sentence(
            |it| it.result.failure == Some(Failure::EndpointError) && !it.refused,
            "Requests without a reply from the endpoint",
            "They count as unsolved; repeat the command to ask again",
        ),
        sentence(
            |it| it.refused,
            "Prompts that the server refuses",
            "They count as unsolved; if you change the server, repeat the command",
        ),
        sentence(
            |it| it.prompt_cut,
            "Prompts that the server seems to have cut",
            &format!("The model saw only a part of them; {CUT_PROMPT_ADVICE}"),
        ),
    ];
    sentences.into_iter().flatten().collect()
}

fn baseline_warnings(results: &[&InstanceResult], settings: &Settings) -> Vec<String> {
    let find = |differs: &dyn Fn(&Conditions, &InstanceResult) -> bool| {
        results.iter().find_map(|r| r.baseline.conditions.as_ref().filter(|c| differs(c, r)))
    };
    let mut warnings = Vec::new();
    if results.iter().any(|result| result.baseline.conditions.is_none()) {
        let lacking = results.iter().filter(|r| r.repeat == 0 && r.baseline.conditions.is_some());
        let measured = match lacking.count() {
            0 => String::new(),
            count => format!(" Programs that it lacks, measured here: {count}."),
        };
        warnings.push(format!(
            "The baseline file does not say how it was measured. It may come from another \
             machine or verifier, so extra and speed-up figures may not compare like with like.{measured}"
        ));
    }
    if let Some(other) = find(&|conditions, _| conditions.verifier != settings.verifier_identity) {
        let (theirs, ours) = (&other.verifier, &settings.verifier_identity);
        warnings.push(format!("The baseline comes from another verifier: {theirs}, not {ours}."));
    }
    if let Some(other) = find(&|conditions, result| conditions.machine != result.machine) {
        warnings.push(format!("The baseline comes from another machine: {}.", other.machine));
    }
    if let Some(other) = find(&|c, _| (c.timeout_seconds - settings.timeout_seconds).abs() > 1e-6) {
        let (theirs, ours) = (other.timeout_seconds, settings.timeout_seconds);
        warnings.push(format!("The baseline had another timeout: {theirs} s, not {ours} s."));
    }
    warnings
}
