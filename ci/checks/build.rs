//! Reads `sklt.h` with bindgen, for the test that holds it against the Rust side.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "header")]
    {
        let header = format!("{}/sklt.h", std::env::var("DEP_SKLT_INCLUDE")?);
        println!("cargo::rerun-if-changed={header}");
        let builder = bindgen::builder().header(header).allowlist_item("(sklt|SKLT)_.*");
        let bindings = builder.blocklist_type("sklt_set").generate()?;
        bindings.write_to_file(format!("{}/sklt.rs", std::env::var("OUT_DIR")?))?;
    }
    Ok(())
}
