//! Programs to build corpora from, and readers of what comes out.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::Sandbox;

/// A true program that needs an invariant. Those of different `step` are near copies.
pub fn adder(step: u32) -> String {
    format!(
        "int main() {{
    int n = __VERIFIER_nondet_int();
    if (n < 0 || n > 1000) return 0;
    int sum = 0;
    int i = 0;
    while (i < n) {{
        sum += {step};
        i++;
    }}
    __VERIFIER_assert(sum == {step} * n);
    return 0;
}}
"
    )
}

/// A true program that is unlike [`adder`].
pub const DRAIN: &str = "int main() {
    int full = 50, empty = 0;
    for (; full > 0; --full) {
        empty = empty + 1;
    }
    __VERIFIER_assert(empty == 50);
}
";

const PACE: &str = "int main() {
    int slow = 0, fast = 0;
    while (slow < 20) {
        slow += 1;
        fast += 3;
    }
    __VERIFIER_assert(fast == 60);
}
";

impl Sandbox {
    /// Writes seeds whose offspring are decided long before any time limit, even on a busy
    /// machine, and gives the flags of a run on them.
    pub fn easy_seeds(&self) -> &'static str {
        self.write("easy/adder.c", adder(2));
        self.write("easy/drain.c", DRAIN);
        self.write("easy/pace.c", PACE);
        "--seeds easy --timeout 60"
    }

    /// Writes an [`adder`] for each step into `folder`.
    pub fn write_adders(&self, folder: &str, steps: std::ops::Range<u32>) {
        for step in steps {
            self.write(&format!("{folder}/add{step:02}.c"), adder(step));
        }
    }

    /// The rows of both sides, as they stand in the files.
    pub fn rows(&self, run: &str) -> [String; 2] {
        ["train", "valid"].map(|side| self.read(&format!("{run}/{side}.jsonl")))
    }

    /// The metadata of the rows of both sides.
    pub fn metas(&self, run: &str) -> Vec<Value> {
        ["train", "valid"].map(|side| self.json_lines(&format!("{run}/{side}.meta.jsonl"))).concat()
    }

    /// The programs that have rows.
    pub fn kept(&self, run: &str) -> Vec<String> {
        Vec::from_iter(field(&self.metas(run), "program"))
    }

    /// Each line of `rejects.csv`, as `name: stage reason`.
    pub fn rejects(&self, run: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(&format!("{run}/rejects.csv"))).unwrap();
        let records = reader.records().map(Result::unwrap);
        records.map(|cells| format!("{}: {} {}", &cells[2], &cells[0], &cells[1])).collect()
    }

    /// The counts of one stage in the manifest.
    pub fn stage(&self, run: &str, stage: &str) -> Value {
        let manifest = self.json(&format!("{run}/manifest.json"));
        let mut stages = manifest["funnel"].as_array().unwrap().iter();
        stages.find(|counts| counts["stage"] == stage).unwrap().clone()
    }
}

/// The distinct values of a text field.
pub fn field(records: &[Value], name: &str) -> BTreeSet<String> {
    records.iter().map(|record| record[name].as_str().unwrap().to_owned()).collect()
}
