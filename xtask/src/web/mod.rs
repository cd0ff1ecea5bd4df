//! The WebAssembly module, the npm package and the inspector page.

mod wasm;

use std::env;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::part::Part;
use crate::shell::{Run, cargo, command, find};
use crate::{packages, paths};

pub const PART: Part = Part {
    name: "web",
    about: "the npm package and the inspector page",
    crates: &["dpxkit-web", "dpxkit-web-bindgen"],
    test: Some(test),
    lint: Some(lint),
    bench: Some(bench),
    dist: Some(dist),
    ..Part::EMPTY
};

const OLDEST_NODE: u32 = 20;

/// A browser for the tests, and the ways to find it.
struct Browser {
    variable: &'static str,
    programs: &'static [&'static str],
    package: &'static str,
}

const CHROMIUM: Browser = Browser {
    variable: "DPXKIT_CHROMIUM",
    programs: &["chromium", "chromium-browser", "google-chrome"],
    package: "chromium",
};

const FIREFOX: Browser = Browser {
    variable: "DPXKIT_FIREFOX",
    programs: &["firefox-esr", "firefox"],
    package: "firefox-esr",
};

fn folder() -> PathBuf {
    paths::root().join("web")
}

fn npm<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Command {
    let mut npm = command(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.current_dir(folder()).args(arguments);
    npm
}

fn script(name: &str) -> Command {
    npm(["run", "--silent", name, "--"])
}

fn install_tools() -> Result<()> {
    if find("node").is_none() || !npm(["--version"]).succeeds() {
        packages::install(&["nodejs", "npm"])?;
    }
    let version = command("node").args(["--print", "parseInt(process.versions.node)"]).read()?;
    ensure!(
        version.parse::<u32>()? >= OLDEST_NODE,
        "the web part needs Node.js {OLDEST_NODE} or later, but the search path has {version}"
    );
    let lock = folder().join("package-lock.json");
    let installed = folder().join("node_modules/.installed-lock.json");
    if fs::read(&installed).ok() != Some(fs::read(&lock)?) {
        eprintln!("Installing web/package-lock.json");
        npm(["ci", "--ignore-scripts"]).run_quietly()?;
        paths::copy(&lock, &installed)?;
    }
    Ok(())
}

/// The sources import the module's glue, so even checking their types needs it.
fn prepare() -> Result<()> {
    install_tools()?;
    wasm::build(&folder().join("generated"))
}

/// Leaves the page in `output/web` and the package's tarball in `output/npm`.
fn build(output: &str) -> Result<PathBuf> {
    prepare()?;
    let output = paths::root().join("target").join(output);
    paths::fresh_folder(output.join("web"))?;
    paths::fresh_folder(output.join("npm"))?;
    script("build").arg(&output).run()?;
    Ok(output)
}

impl Browser {
    /// Its program, installed if need be.
    fn program(&self) -> Result<PathBuf> {
        let Self { variable, programs, package } = self;
        let installed = || programs.iter().copied().find_map(find);
        if let Some(path) = env::var_os(variable).map(PathBuf::from).or_else(installed) {
            return Ok(path);
        }
        packages::install(&[package])?;
        installed().ok_or_else(|| anyhow::anyhow!("no {package} found; set {variable}"))
    }
}

/// A script that tries out what ships, in Node.js and in the browser.
fn trial(name: &str) -> Result<Command> {
    let mut trial = script(name);
    trial.env("DPXKIT_WEB_BUILD", build("web-trial")?).env(CHROMIUM.variable, CHROMIUM.program()?);
    Ok(trial)
}

fn test() -> Result<()> {
    trial("test")?.env(FIREFOX.variable, FIREFOX.program()?).run()
}

fn lint() -> Result<()> {
    prepare()?;
    script("lint").run()
}

fn bench() -> Result<()> {
    cargo(["build", "--release", "--package", "dpxkit-web", "--example", "native_decode"]).run()?;
    let native = paths::target().join("release/examples/native_decode");
    trial("bench")?.env("DPXKIT_NATIVE_DECODE", native).run()
}

fn dist() -> Result<()> {
    build("dist").map(drop)
}
