//! Strips function names from the page and its worker, which they would make a sixth larger. Cargo's own `strip`
//! would also remove the section from which wasm-bindgen learns the target's features.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg-bins=--strip-all");
        println!("cargo::rustc-link-arg-bins=--keep-section=target_features");
    }
}
