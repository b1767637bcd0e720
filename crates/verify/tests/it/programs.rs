//! Finding programs and task files.

use std::os::unix::fs::symlink;
use std::path::Path;

use loopmint_syntax::{DataModel, limits};
use loopmint_verify::{find_programs, read_text};
use tempfile::TempDir;

use crate::support::optional;

const TASK: &str = "format_version: '2.0'
input_files: 'sum.i'
properties:
  - property_file: ../properties/no-overflow.prp
    expected_verdict: true
  - property_file: ../properties/unreach-call.prp
    expected_verdict: false
options:
  language: C
  data_model: ILP32
";

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

fn names(path: &Path) -> Vec<String> {
    find_programs(path).unwrap().programs.into_iter().map(|program| program.name).collect()
}

#[test]
fn a_folder_gives_its_programs_and_nothing_else() {
    let files = "z/a.c a.c UP.C café_x.i a.c~ a.c.bak #a.c# .#a.c ._a.c .git/b.c notes.txt a.h";
    let files: Vec<(&str, &[u8])> = files.split(' ').map(|name| (name, &b""[..])).collect();
    let root = folder(&files);
    symlink(root.path(), root.path().join("z/loop")).unwrap();
    symlink(root.path().join("z"), root.path().join("again")).unwrap();
    symlink("self.c", root.path().join("self.c")).unwrap();
    assert_eq!(names(root.path()), ["UP.C", "a.c", "café_x.i", "z/a.c"]);
}

#[test]
fn a_task_file_speaks_for_its_program_in_any_encoding() {
    let utf16: Vec<u8> =
        format!("\u{feff}{TASK}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let list = TASK.replace("'sum.i'", "['./sum.i']").replace('\n', "\r\n");
    let pattern = TASK.replace("sum.i", "s*.[i]");
    for task in [TASK.as_bytes(), &utf16, list.as_bytes(), pattern.as_bytes()] {
        let root = folder(&[("sum.yml", task), ("sum.i", b""), ("sum.c", b"")]);
        for path in [root.path(), &root.path().join("sum.yml")] {
            let [program] = &find_programs(path).unwrap().programs[..] else { panic!("not one") };
            assert_eq!((&*program.name, &program.path), ("sum.i", &root.path().join("sum.i")));
            assert_eq!(
                (program.data_model, program.expected),
                (Some(DataModel::Ilp32), Some(false))
            );
        }
    }
}

#[test]
fn a_task_that_cannot_be_used_is_skipped_with_its_cause() {
    let other = TASK.replace("language: C", "language: Java");
    let (gone, model) = (TASK.replace("sum.i", "gone.c"), TASK.replace("ILP32", "LLP64"));
    let root = folder(&[
        ("gone.yml", gone.as_bytes()),
        ("model.yml", model.as_bytes()),
        ("other.yml", other.as_bytes()),
        ("sum.i", b""),
    ]);
    let found = find_programs(root.path()).unwrap();
    assert_eq!(found.programs, []);
    let expected =
        [("gone.yml", "gone.c is missing"), ("model.yml", "LLP64"), ("other.yml", "Java, not C")];
    assert_eq!(found.skipped.len(), expected.len());
    for ((name, cause), (file, part)) in found.skipped.iter().zip(expected) {
        assert!(name == file && cause.contains(part), "{name}: {cause}");
    }
    let error = find_programs(&root.path().join("model.yml")).unwrap_err().to_string();
    assert!(error.contains("model.yml") && error.contains("line 10"), "{error}");
}

#[test]
fn an_oversized_or_missing_file_is_named() {
    let root = folder(&[("big.c", &vec![b' '; limits::SOURCE_BYTES + 1])]);
    let error = |name| read_text(&root.path().join(name)).unwrap_err().to_string();
    assert!(error("big.c").contains("big.c: larger than the limit"));
    assert!(error("none.c").contains("none.c: No such file"));
}

#[test]
fn real_sv_comp_tasks_are_found() {
    let Some(data) = optional("LOOPMINT_TEST_DATA") else { return };
    let found = find_programs(&data.join("tasks")).unwrap();
    assert_eq!((found.programs.len(), found.skipped), (21, vec![]));
    assert!(found.programs.iter().all(|it| it.data_model.is_some()));
    // One task states no verdict for reachability.
    assert_eq!(found.programs.iter().filter(|it| it.expected.is_some()).count(), 20);
}
