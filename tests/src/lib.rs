//! What the tests in `tests/tests` share.
//!
//! A test target's name starts with the name of the `cargo xtask` part that runs it.

pub mod corpus;
pub mod peers;
mod run;

use sha2::{Digest, Sha256};

pub use run::{Finished, Run, dpx, dpx_path, dpx_with_memory_cap, with_memory_cap};

/// The SHA-256 of `bytes` in lower-case hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// An empty folder that goes away with the value.
pub fn scratch() -> tempfile::TempDir {
    tempfile::Builder::new().prefix("dpxkit-").tempdir().expect("a temporary folder")
}

/// Says that the running test was skipped, past the harness's capture of output.
fn announce_skip(reason: &str) {
    use std::io::Write;
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: {reason}");
}
