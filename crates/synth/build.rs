//! Rebuilds the crate when a seed is added, which `include_dir` cannot see by itself.

fn main() {
    println!("cargo::rerun-if-changed=seeds");
}
