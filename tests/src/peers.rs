//! Other people's software. A missing peer skips a test, except under `CI=true`, where it fails.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Gives up on the running test for lack of `what`: panics under `CI=true`, else says so.
pub fn missing<T>(what: &str) -> Option<T> {
    let reason = format!("{what} is missing; `cargo xtask test` installs it");
    assert!(env::var_os("CI").is_none_or(|value| value != "true"), "{reason}");
    crate::announce_skip(&reason);
    None
}

/// Where `name` is on the search path.
pub fn program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join(&file))
        .find(|path| path.is_file())
        .or_else(|| missing(name))
}

/// The Python that has FFmpeg 8 (`av`), OpenImageIO, numpy and colour-science.
pub fn python() -> Option<PathBuf> {
    let installed = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/venv/bin/python");
    env::var_os("DPXKIT_PYTHON")
        .map(PathBuf::from)
        .or_else(|| installed.exists().then_some(installed))
        .or_else(|| missing("the Python environment"))
}

/// A command that runs a script, named by its path inside `tests/`, with that Python.
pub fn python_script(script: &str) -> Option<Command> {
    let mut command = Command::new(python()?);
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(script));
    Some(command)
}
