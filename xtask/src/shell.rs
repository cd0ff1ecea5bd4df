//! Running other programs.

use std::env;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{self, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::{paths, progress};

/// A command that starts at the top of the checkout.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(paths::root());
    // `cargo run` describes xtask in these; build scripts that watch them would run again.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(name);
        }
    }
    // Tests run in their own package's folder, where a relative path would mean something else.
    for (variable, _) in paths::MATERIAL {
        if let Some(folder) = env::var_os(variable).and_then(|p| std::path::absolute(p).ok()) {
            command.env(variable, folder);
        }
    }
    command
}

/// The cargo that started xtask, with these arguments.
pub fn cargo<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Command {
    let mut cargo = command(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(arguments);
    cargo
}

/// Where `program` is on the search path.
pub fn find(program: &str) -> Option<PathBuf> {
    let name = format!("{program}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&name)).find(|p| p.is_file())
}

/// Ways to run a command to its end.
pub trait Run {
    /// Shows the command and its output. Fails unless it succeeds.
    fn run(&mut self) -> Result<()>;
    /// Shows its output only if it fails, which is then an error.
    fn run_quietly(&mut self) -> Result<()>;
    /// Its standard output, trimmed. Fails unless it succeeds.
    fn read(&mut self) -> Result<String>;
    /// Whether it starts and succeeds. Shows nothing.
    fn succeeds(&mut self) -> bool;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let line = describe(self);
        eprintln!("$ {}", shortened(&line));
        if line.starts_with("cargo") && self.get_args().next().is_some_and(only_compiles) {
            self.stderr(Stdio::piped());
        }
        let mut child = self.spawn().with_context(|| format!("cannot start `{line}`"))?;
        if let Some(messages) = child.stderr.take() {
            progress::relay(messages);
        }
        let status = child.wait()?;
        ensure!(status.success(), "`{line}` failed ({status})");
        Ok(())
    }

    fn run_quietly(&mut self) -> Result<()> {
        let line = describe(self);
        let output = self.output().with_context(|| format!("cannot start `{line}`"))?;
        if !output.status.success() {
            io::stderr().write_all(&[output.stdout, output.stderr].concat())?;
        }
        ensure!(output.status.success(), "`{line}` failed ({})", output.status);
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let line = describe(self);
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.with_context(|| format!("cannot start `{line}`"))?;
        ensure!(output.status.success(), "`{line}` failed ({})", output.status);
        Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    fn succeeds(&mut self) -> bool {
        self.stdin(Stdio::null()).output().is_ok_and(|output| output.status.success())
    }
}

fn only_compiles(subcommand: &OsStr) -> bool {
    ["build", "zigbuild", "check", "clippy"].iter().any(|name| subcommand == *name)
}

/// With paths from the top of the checkout, and a long list of packages as a count.
fn shortened(line: &str) -> String {
    let line = line.replace(&format!("{}{}", paths::root().display(), path::MAIN_SEPARATOR), "");
    let (packages, words): (Vec<_>, Vec<_>) =
        line.split(' ').partition(|word| word.starts_with("--package="));
    match packages.len() {
        0..=2 => line,
        count => format!("{} (for {count} packages)", words.join(" ")),
    }
}

fn describe(command: &Command) -> String {
    let program = PathBuf::from(command.get_program());
    let words = program.file_name().into_iter().chain(command.get_args());
    words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ")
}
