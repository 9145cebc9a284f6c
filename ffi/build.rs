//! Tells dependent build scripts where `sklt.h` is, as `DEP_SKLT_INCLUDE`.

fn main() {
    println!("cargo::rerun-if-changed=include");
    println!("cargo::metadata=include={}/include", env!("CARGO_MANIFEST_DIR"));
}
