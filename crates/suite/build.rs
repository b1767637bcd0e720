//! Rebuilds the crate when a program is added, which `include_dir` cannot see by itself.

fn main() {
    println!("cargo::rerun-if-changed=programs");
}
