//! What has been released keeps working. The Rust API is checked here, the rest by tests.

mod api;
mod signature;
// Shared by path: depending on the tests' crate would make xtask wait for the core to compile.
#[path = "../../../tests/src/released.rs"]
#[allow(dead_code)]
mod list;

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Error, Result};
use serde_json::Value;

use crate::part::Part;
use crate::paths;
use crate::shell::{Run, cargo};
use list::List;

pub const PART: Part = Part {
    name: "released",
    about: "that what has been released keeps working",
    lint: Some(check_crates),
    ..Part::EMPTY
};

/// The crates that programs link. `gst-plugin-dpx` has one function, which its own tests hold.
const LIBRARIES: [&str; 4] = ["dpxkit", "dpxkit-image", "dpxkit-ffv1", "dpxkit-master"];

/// Cargo's options for each set of features, smallest first, and the mark of an item that needs it.
const FEATURE_SETS: [(&[&str], &str); 3] = [
    (&["--no-default-features"], ""),
    (&[], " [default features]"),
    (&["--all-features"], " [all features]"),
];

/// Adds what is new to every list.
pub fn record() -> Result<()> {
    for task in [["xtask", "lint", PART.name].as_slice(), &["xtask", "test"]] {
        cargo(task.iter().copied()).env(list::RECORD_VARIABLE, "1").run()?;
    }
    Ok(())
}

fn check_crates() -> Result<()> {
    let metadata = cargo(["metadata", "--no-deps", "--format-version", "1"]).read()?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    for package in metadata["packages"].as_array().into_iter().flatten() {
        let name = package["name"].as_str().unwrap_or_default();
        let is_released = paths::root().join(format!("tests/released/{name}.txt")).exists();
        if LIBRARIES.contains(&name) && (is_released || list::is_recording()) {
            check_crate(name, &package["features"])?;
        }
    }
    Ok(())
}

fn check_crate(name: &str, features: &Value) -> Result<()> {
    let released = List::open(name).map_err(Error::msg)?;
    let features = features.as_object().into_iter().flatten();
    let mut current: BTreeSet<_> = features.map(|(name, _)| format!("feature {name}")).collect();
    let sets = if current.is_empty() { &FEATURE_SETS[..1] } else { &FEATURE_SETS };

    // An item may come to need fewer features, so it also answers for every later mark.
    let (mut listed, mut kept) = (BTreeSet::new(), current.clone());
    for (options, mark) in sets {
        for line in api::list(&rustdoc(name, options)?, &released.lines) {
            kept.insert(format!("{line}{mark}"));
            if listed.insert(line.clone()) {
                current.insert(format!("{line}{mark}"));
            }
        }
    }
    released.hold_by(|line| kept.contains(line), || current).map_err(Error::msg)
}

fn rustdoc(package: &str, options: &[&str]) -> Result<Value> {
    // A folder of its own, since build scripts run again when RUSTC_BOOTSTRAP changes.
    let folder = paths::target().join("api");
    cargo(["rustdoc", "--quiet", "--lib", "--package", package, "--target-dir"])
        .arg(&folder)
        .args(options)
        .args(["-Zunstable-options", "--output-format=json", "--", "--cap-lints=allow"])
        // JSON output is a nightly option, which this lets a stable compiler take.
        .env("RUSTC_BOOTSTRAP", "1")
        .run_quietly()?;
    let file = folder.join(format!("doc/{}.json", package.replace('-', "_")));
    let json = fs::read(&file).with_context(|| file.display().to_string())?;
    // Every feature set writes this same file, so cargo must never take it for up to date.
    fs::remove_file(&file)?;
    Ok(serde_json::from_slice(&json)?)
}
