//! The command line.

#[cfg(not(target_arch = "wasm32"))]
fn main() {
    slblr::internal::cli::main(std::env::args_os())
}

/// Cargo cannot leave a binary out for one target, so on wasm32 this one is empty.
#[cfg(target_arch = "wasm32")]
fn main() {}
