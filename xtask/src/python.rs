//! The Python environment that holds the peers: FFmpeg 8, OpenImageIO 3 and colour-science.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::shell::{Run, command, find};
use crate::{packages, paths};

/// Names the interpreter to tests and benchmarks. Set it to use an environment of your own.
pub const VARIABLE: &str = "DPXKIT_PYTHON";

/// An interpreter that has `tests/requirements.txt`, installed under `target/venv` on first use.
pub fn interpreter() -> Result<PathBuf> {
    if let Some(own) = std::env::var_os(VARIABLE) {
        return Ok(own.into());
    }
    let venv = paths::target().join("venv");
    let python = venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let requirements = paths::root().join("tests/requirements.txt");
    let wanted = fs::read(&requirements).context("reading tests/requirements.txt")?;
    // Written last, so that an interrupted installation is done again.
    let receipt = venv.join("installed.txt");
    if python.exists() && fs::read(&receipt).is_ok_and(|installed| installed == wanted) {
        return Ok(python);
    }

    let system = if cfg!(windows) && find("python3").is_none() { "python" } else { "python3" };
    if !command(system).args(["-c", "import venv, ensurepip"]).succeeds() {
        packages::install(&["python3", "python3-venv"])?;
    }
    command(system).args(["-m", "venv", "--clear"]).arg(&venv).run()?;
    command(&python)
        .args(["-m", "pip", "install", "--quiet", "--no-compile", "--requirement"])
        .arg(&requirements)
        .run()
        .context("installing the peers, which need Python 3.11 or later")?;
    fs::write(receipt, wanted)?;
    Ok(python)
}
