//! The `dpx` command and the `image` plugin.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::part::Part;
use crate::shell::{Run, cargo, command};
use crate::{packages, paths, python};

pub const PART: Part = Part {
    name: "cli",
    about: "the dpx command and the image plugin",
    crates: &["dpxkit-cli", "dpxkit-image", "dpxkit-tests"],
    test: Some(test),
    dist: Some(dist),
    ..Part::EMPTY
};

/// Which of cargo's profiles to build with.
#[derive(Clone, Copy)]
pub enum Profile {
    Dev,
    Release,
}

/// Builds the `dpx` command and says where it is.
pub fn build(profile: Profile) -> Result<PathBuf> {
    let (name, folder) = match profile {
        Profile::Dev => ("dev", "debug"),
        Profile::Release => ("release", "release"),
    };
    cargo(["build", "--package", "dpxkit-cli", "--profile", name]).run()?;
    Ok(paths::target().join(folder).join(format!("dpx{}", std::env::consts::EXE_SUFFIX)))
}

/// The command that runs the `tests/` crate's targets whose names start with `prefix`, with the
/// built `dpx` and the Python peers at hand.
pub fn workspace_tests(prefix: &str) -> Result<Command> {
    let mut command = cargo(["test", "--no-fail-fast", "--package", "dpxkit-tests", "--test"]);
    command.arg(format!("{prefix}*"));
    command.env("DPXKIT_BIN", build(Profile::Dev)?).env(python::VARIABLE, python::interpreter()?);
    Ok(command)
}

fn test() -> Result<()> {
    packages::install(&["graphicsmagick"])?;
    cargo(["test", "--package", "dpxkit-image"]).run()?;
    workspace_tests("cli")?.run()
}

fn dist() -> Result<()> {
    let dpx = build(Profile::Release)?;
    let name = dpx.file_name().unwrap_or_default();
    paths::copy(&dpx, &paths::dist("bin")?.join(name))?;
    command(&dpx).arg("manual").arg(paths::dist("man")?.join("man1")).run()?;
    let completions = paths::dist("completions")?;
    for (shell, file) in [("bash", "dpx.bash"), ("zsh", "_dpx"), ("fish", "dpx.fish")] {
        let script = command(&dpx).args(["completions", shell]).read()?;
        std::fs::write(completions.join(file), script + "\n")?;
    }
    Ok(())
}

/// Prints what dpxkit, FFmpeg and OpenImageIO make of each layout and each deviation.
pub fn formats() -> Result<()> {
    let mut script = command(python::interpreter()?);
    script.arg("tests/interchange/formats.py").env("DPXKIT_BIN", build(Profile::Dev)?).run()
}
