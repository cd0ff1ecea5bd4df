//! `cargo xtask wine`: the tests, built for Windows and run under Wine.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::dist::toolchain::{self, WINDOWS};
use crate::ofx::{bundle, host};
use crate::shell::{Run, command};
use crate::testing::{self, Totals};
use crate::{packages, paths};

const CRATES: [&str; 7] = [
    "dpxkit",
    "dpxkit-cli",
    "dpxkit-ffv1",
    "dpxkit-image",
    "dpxkit-master",
    "dpxkit-ofx",
    "dpxkit-tests",
];

/// The arguments go to each test program, so a word chooses the tests with that in their names.
pub fn run(arguments: &[OsString]) -> Result<()> {
    // Without the preloader, Linux may now and then take the addresses that a new process needs.
    packages::install(&["wine", "wine64", "wine64-preloader", "g++-mingw-w64-x86-64-posix"])?;
    prepare_prefix()?;
    let (built, plugins) =
        (toolchain::build_folder().join(WINDOWS).join("debug"), folder().join("ofx"));
    let ofx_host = host::build_for_windows(&folder())?;
    let cargo = |subcommand| -> Result<Command> {
        let mut cargo = toolchain::windows(subcommand)?;
        cargo.args(CRATES.map(|name| format!("--package={name}"))).arg("--tests");
        in_prefix(&mut cargo).env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
        cargo.env("DPXKIT_PEERS", "none").env("DPXKIT_BIN", built.join("dpx.exe"));
        cargo.env("DPXKIT_OFX_HOST", &ofx_host).env("DPXKIT_OFX_PLUGINS", &plugins);
        Ok(cargo)
    };
    cargo("build")?.args(["--lib", "--bins"]).run()?;
    bundle::lay_out_for(("windows", "x86_64"), &built.join("dpxkit_ofx.dll"), &plugins)?;

    // Otherwise Wine would start its services again for each test program.
    in_prefix(&mut command("wineserver")).arg("--persistent=10").status()?;
    let mut totals = Totals::default();
    let has_passed =
        totals.add_run(cargo("test")?.args(["--quiet", "--no-fail-fast", "--"]).args(arguments))?;
    testing::report_missing_material();
    println!("Wine: {totals}");
    ensure!(has_passed, "some tests failed; they are listed above");
    Ok(())
}

fn folder() -> PathBuf {
    paths::target().join("wine")
}

/// Keeps Wine away from the user's own Windows programs and desktop.
fn in_prefix(command: &mut Command) -> &mut Command {
    command.env("WINEPREFIX", folder().join("prefix")).env("WINEDEBUG", "-all");
    // It would offer to download the first two, and the third edits the desktop's menus.
    command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
    // Wine turns names into Unicode by the locale.
    command.env("LC_ALL", "C.UTF-8")
}

fn prepare_prefix() -> Result<()> {
    let random = folder().join("prefix/drive_c/windows/system32/bcryptprimitives.dll");
    if random.exists() {
        return Ok(());
    }
    paths::fresh_folder(folder())?;
    in_prefix(&mut command("wineboot")).arg("--init").run_quietly()?;
    if !random.exists() {
        let mut compiler = command("x86_64-w64-mingw32-gcc");
        compiler.args(["-shared", "xtask/src/wine/bcryptprimitives.c", "-o"]).arg(random).run()?;
    }
    Ok(())
}
