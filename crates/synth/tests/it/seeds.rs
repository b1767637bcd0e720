use std::fs;
use std::time::Duration;

use loopmint_process::cc;
use loopmint_prover::{Task, refute, sample};
use loopmint_syntax::{DataModel, Source};
use loopmint_synth::{LONGEST_SEED_BYTES, builtin_seeds, load_seeds};

#[test]
fn every_seed_in_the_folder_is_built_in_and_compiles() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/seeds");
    let (seeds, skipped) = load_seeds(folder.as_ref()).unwrap();
    assert_eq!(skipped, []);
    assert_eq!(seeds, builtin_seeds());
    assert!(seeds.len() >= 60);
    for seed in seeds {
        assert!(cc::compiles(&seed.text, DataModel::Lp64).is_ok(), "{}", seed.name);
        assert!(!Source::parse(&seed.text).unwrap().assertions().is_empty(), "{}", seed.name);
    }
}

#[test]
fn no_run_of_a_seed_fails_or_is_undefined() {
    for seed in builtin_seeds() {
        let task = Task::new(&seed.text, Duration::from_secs(60));
        assert_eq!(refute(&task), None, "{}", seed.name);
        let sampling = sample(&task, &[]).unwrap();
        assert!(sampling.completed_runs > 0 && sampling.undefined_runs == 0, "{}", seed.name);
    }
}

#[test]
fn unusable_files_are_skipped_by_name() {
    let program = |step| format!("int main() {{ for (int i = 0; i < 9; i += {step}) {{}} }}\n");
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a.c", program(1)),
        ("b.i", format!("\u{feff}{}", program(2).replace('\n', "\r\n"))),
        ("copy.c", format!("// The same.\n{}", program(1))),
        ("flat.c", "int main() { return 0; /* while (1); */ }".to_owned()),
        ("long.c", program(3) + &"\n".repeat(LONGEST_SEED_BYTES)),
        ("notes.txt", program(4)),
        ("wrong.c", "int main() { while ( }".to_owned()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let (seeds, skipped) = load_seeds(folder.path()).unwrap();
    let seeds: Vec<_> = seeds.iter().map(|seed| (&*seed.name, seed.text.clone())).collect();
    assert_eq!(seeds, [("a.c", program(1)), ("b.i", program(2))]);
    let skipped: Vec<_> = skipped.iter().map(|(name, reason)| format!("{name} {reason}")).collect();
    assert_eq!(
        skipped,
        ["copy.c duplicate", "flat.c no-loop", "long.c too-long", "wrong.c syntax-error"]
    );

    let error = load_seeds(&folder.path().join("absent")).unwrap_err();
    assert!(error.to_string().contains("absent"), "{error}");
}
