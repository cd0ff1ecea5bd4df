//! `cargo xtask dist --target SYSTEM`: archives of the command and the OpenFX reader.

mod binaries;
mod notices;
pub mod toolchain;

use std::env::consts::ARCH;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

pub use binaries::Binaries;

use crate::ofx::bundle;
use crate::part::Part;
use crate::shell::{Run, command};
use crate::{packages, paths};

pub const PART: Part = Part {
    name: "systems",
    about: "that the code for Windows and macOS compiles",
    lint: Some(check_other_systems),
    ..Part::EMPTY
};

/// Cargo's options for what ships to every system. Built together, they share the core.
const PACKAGES: [&str; 2] = ["--package=dpxkit-cli", "--package=dpxkit-ofx"];

const VERSION: &str = env!("CARGO_PKG_VERSION");
const NOTICES: &str = "THIRD-PARTY-NOTICES.txt";

#[derive(Clone, Copy)]
pub enum System {
    Linux,
    Windows,
    Macos,
}

impl System {
    const ALL: [System; 3] = [System::Linux, System::Windows, System::Macos];

    /// As `std::env::consts` would name it and its processor.
    fn os_and_arch(self) -> (&'static str, &'static str) {
        match self {
            System::Linux => ("linux", ARCH),
            System::Windows => ("windows", "x86_64"),
            System::Macos => ("macos", "universal"),
        }
    }

    /// One of Rust's names for it. Both of macOS's link the same crates.
    fn target(self) -> String {
        match self {
            System::Linux => toolchain::linux(),
            System::Windows => toolchain::WINDOWS.to_owned(),
            System::Macos => toolchain::MACOS[0].to_owned(),
        }
    }
}

fn check_other_systems() -> Result<()> {
    if !cfg!(target_os = "linux") {
        eprintln!("==> left out: other systems' code is checked on Debian only");
        return Ok(());
    }
    // Even a check of the standard library for Windows runs MinGW's dlltool.
    packages::install(&["binutils-mingw-w64-x86-64"])?;
    // Outside the core, macOS runs the same code as Linux.
    let core = ["--package=dpxkit", "--all-features"];
    for (target, packages) in [(toolchain::WINDOWS, PACKAGES), (toolchain::MACOS[0], core)] {
        let mut check = toolchain::foreign("check", &[target])?;
        // Debian's compiler has no clippy. This makes the compiler's own warnings errors.
        check.args(packages).args(["-Zwarnings", "--config=build.warnings='deny'"]).run()?;
    }
    Ok(())
}

/// Leaves each system's files in `target/dist/SYSTEM`, and their archives in `target/dist/archives`.
pub fn run(names: &[OsString]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "archives are made on Debian; here, leave out --target");
    let mut systems = Vec::new();
    for name in names.iter().filter(|name| *name != "--target") {
        match System::ALL.into_iter().find(|system| name == system.os_and_arch().0) {
            Some(system) => systems.push(system),
            None if name == "all" => systems.extend(System::ALL),
            None => bail!("no target is called {name:?}; there are linux, windows, macos and all"),
        }
    }
    ensure!(!systems.is_empty(), "--target needs linux, windows, macos or all");
    packages::install(&["zip"])?;

    let archives = paths::root().join("target/dist/archives");
    fs::create_dir_all(&archives)?;
    for system in systems {
        let folder = lay_out(system)?;
        compress(&folder, &archives, !matches!(system, System::Windows))?;
    }
    let mut sums = command("sh");
    let sums = sums.current_dir(&archives).args(["-c", "sha256sum dpxkit-*"]).read()?;
    fs::write(archives.join("SHA256SUMS"), format!("{sums}\n"))?;
    println!("\nWritten to {}:\n{sums}", archives.display());
    Ok(())
}

fn lay_out(system: System) -> Result<PathBuf> {
    let (binaries, (os, arch)) = (Binaries::of(system)?, system.os_and_arch());
    let folder = paths::dist(os)?.join(format!("dpxkit-{VERSION}-{os}-{arch}"));
    paths::copy(&binaries.dpx, &folder.join(binaries.dpx.file_name().unwrap_or_default()))?;
    for name in ["README.md", "CHANGELOG.md", "LICENSE-APACHE", "LICENSE-MIT"] {
        paths::copy(&paths::root().join(name), &folder.join(name))?;
    }
    command("cp").args(["-R", "docs"]).arg(&folder).run_quietly()?;
    let notices = notices::for_target(&system.target())?;
    fs::write(folder.join(NOTICES), &notices)?;

    // The second bundle gathers every system that has been built, for a share that all of them use.
    for plugins in [&folder, &paths::root().join("target/dist/ofx")] {
        let bundle = bundle::lay_out_for((os, arch), &binaries.plugin, plugins)?;
        fs::write(bundle.join(format!("Contents/Resources/{os}-{NOTICES}")), &notices)?;
    }
    Ok(folder)
}

/// A tar file keeps the right to execute, and a zip file opens in Windows' Explorer.
fn compress(folder: &Path, archives: &Path, as_tar: bool) -> Result<()> {
    let name = folder.file_name().unwrap_or_default();
    let (program, options, extension): (_, &[&str], _) = if as_tar {
        ("tar", &["--owner=0", "--group=0", "--numeric-owner", "--sort=name", "-czf"], "tar.gz")
    } else {
        ("zip", &["-r", "-X"], "zip")
    };
    let archive = archives.join(format!("{}.{extension}", name.display()));
    // Zip would add to an old archive.
    if archive.exists() {
        fs::remove_file(&archive)?;
    }
    let mut compress = command(program);
    compress
        .current_dir(folder.with_file_name(""))
        .args(options)
        .arg(archive)
        .arg(name)
        .run_quietly()
}
