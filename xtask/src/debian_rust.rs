//! Debian's Rust, which comes with the standard library's source and so builds for any target.

use std::process::Command;

use anyhow::Result;

use crate::packages;
use crate::shell::command;

/// Its cargo, with a subcommand that builds these crates of the standard library too.
pub fn cargo(subcommand: &str, standard_crates: &str) -> Result<Command> {
    packages::install(&["rustc-web", "cargo-web", "rust-web-src"])?;
    let mut cargo = command("/usr/bin/cargo");
    cargo.args([subcommand, &format!("-Zbuild-std={standard_crates}")]);
    cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
    // rustup points these at its own toolchain, whose libraries Debian's compiler must not load.
    cargo.env_remove("LD_LIBRARY_PATH").env_remove("RUSTUP_TOOLCHAIN").env_remove("CARGO");
    Ok(cargo)
}
