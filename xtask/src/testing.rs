//! The Rust tests of the chosen parts, in one build: cargo compiles a dependency again for each
//! set of features, and each choice of packages gives another set.

use std::process::{Command, Stdio};
use std::{env, fmt, fs};

use anyhow::{Context, Result, ensure};

use crate::cli::{self, Profile};
use crate::part::Part;
use crate::shell::{Run, cargo};
use crate::{PARTS, paths, progress, python};

/// The crate in `tests/`. The name of each of its targets starts with that of a part.
const SUITES: &str = "dpxkit-tests";
/// Tested from TypeScript. Building them for this machine would only take time.
const WASM_ONLY: [&str; 2] = ["dpxkit-web", "dpxkit-web-bindgen"];

pub fn run(parts: &[&Part]) -> Result<()> {
    let mut runs: Vec<Vec<String>> = Vec::new();
    let crates = parts.iter().flat_map(|part| part.crates).filter(|name| !WASM_ONLY.contains(name));
    let mut packages: Vec<String> = crates.map(|name| format!("--package={name}")).collect();
    let mut targets = suites_of(parts)?;
    if parts.len() == PARTS.len() {
        packages.push(format!("--package={SUITES}"));
    } else if !targets.is_empty() {
        targets.push(format!("--package={SUITES}"));
        runs.push(targets);
    }
    if !packages.is_empty() {
        // `cargo test` alone would build neither the command nor the OpenFX library.
        with_peers_promised(&["build", "--lib", "--bins", "--tests"]).args(&packages).run()?;
        runs.push(packages);
    }
    if parts.len() < PARTS.len() {
        cli::build(Profile::Dev)?;
    }

    let (mut totals, mut has_passed) = (Totals::default(), true);
    for selection in runs {
        let mut tests = with_peers_promised(&["test", "--quiet", "--no-fail-fast"]);
        tests.args(selection).env("DPXKIT_BIN", cli::path(Profile::Dev));
        tests.env(python::VARIABLE, python::interpreter()?);
        for peers in parts.iter().filter_map(|part| part.peers) {
            peers(&mut tests)?;
        }
        has_passed &= totals.add_run(&mut tests)?;
    }
    println!("Rust: {totals}");
    ensure!(has_passed, "some tests failed; they are listed above");
    Ok(())
}

/// How many tests passed, failed and were ignored, over all the test programs.
#[derive(Default)]
pub struct Totals([u32; 3]);

impl Totals {
    /// Runs `cargo test`, showing all but its progress, and says whether it succeeded.
    pub fn add_run(&mut self, tests: &mut Command) -> Result<bool> {
        let mut child = tests.stdout(Stdio::piped()).spawn().context("cannot start cargo")?;
        for line in progress::lines(child.stdout.take().context("cargo has no output")?) {
            // Such as "test result: ok. 3 passed; 0 failed; 1 ignored; ...".
            let result = line.strip_prefix("test result: ").unwrap_or_default();
            let counts: Vec<u32> = result.split(' ').flat_map(str::parse).take(3).collect();
            self.0.iter_mut().zip(&counts).for_each(|(total, count)| *total += count);
            // A dot or an `i` for each test, and at a line's end a count such as 87/98.
            let is_progress = line.starts_with("running ")
                || line.chars().all(|letter| matches!(letter, '.' | 'i' | ' ' | '/' | '0'..='9'));
            if !is_progress && counts != [0; 3] {
                println!("{line}");
            }
        }
        Ok(child.wait()?.success())
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [passed, failed, ignored] = self.0;
        write!(f, "{passed} passed, {failed} failed, {ignored} skipped")
    }
}

/// Cargo, for tests that fail, rather than are ignored, if a peer is missing.
fn with_peers_promised(arguments: &[&str]) -> Command {
    let mut cargo = cargo(arguments.iter().copied());
    cargo.env("DPXKIT_PEERS", "all");
    cargo
}

/// Cargo's options for the targets in `tests/tests` that belong to these parts.
fn suites_of(parts: &[&Part]) -> Result<Vec<String>> {
    let mut options = Vec::new();
    for entry in fs::read_dir(paths::root().join("tests/tests"))? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if parts.iter().any(|part| file.starts_with(part.name)) {
            options.push(format!("--test={}", file.trim_end_matches(".rs")));
        }
    }
    Ok(options)
}

/// Says which tests were ignored for lack of files that are not in the checkout.
pub fn report_missing_material() {
    for (variable, contents) in paths::MATERIAL {
        if env::var_os(variable).is_none_or(|folder| folder.is_empty()) {
            eprintln!("==> left out: the tests on {contents}, since {variable} is not set");
        }
    }
}
