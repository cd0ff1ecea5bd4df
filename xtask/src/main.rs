//! `cargo xtask`: set-up, tests, benchmarks and packaging for every part of dpxkit.

mod archive;
mod cli;
mod convert;
mod cross;
mod debian_rust;
mod demo;
mod dist;
mod engine;
mod ffv1;
mod fuzz;
mod gst;
mod master;
mod ofx;
mod packages;
mod part;
mod paths;
mod progress;
mod python;
mod released;
mod shell;
mod storage;
mod testing;
mod web;
mod wine;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Result, bail};

use part::{Part, Task};

/// Every part, in the order in which a task visits them.
const PARTS: &[Part] = &[
    engine::PART,
    ffv1::PART,
    cli::PART,
    convert::PART,
    gst::PART,
    archive::PART,
    master::PART,
    ofx::PART,
    web::PART,
    released::PART,
    dist::PART,
];

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo  [FOLDER [WAV]]
                   make a master of a reel and its sound, restore it and compare
  demo  FILE       show and convert a frame
  test  [PART...]  install what the tests need, then run them
  lint  [PART...]  check formatting and run the linters
  bench [PART...]  measure beside other software
  dist  [PART...]  build everything that ships into target/dist
  dist  --target linux|windows|macos|all
                   make that system's archive of dpx and the OpenFX reader
  cross            run the core's tests for aarch64 and big-endian PowerPC under qemu
  fuzz  [SECONDS [TARGET...]]
                   fuzz each target, for 300 seconds by default
  formats          measure the tables of docs/formats.md
  storage [--dpx FILE] [NAME...]
                   edit, convert and pack on a Samba share and on exFAT, under qemu
  wine  [NAME...]  build the tests for Windows, and run them under Wine
  record-release   add what is new to the lists in tests/released
  install-ofx      put the OpenFX reader where hosts look, or in a folder given";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let Some((task, rest)) = arguments.split_first() else {
        eprintln!("{}", usage());
        return ExitCode::from(2);
    };
    let result = match task.to_str() {
        Some("demo") => demo::run(rest),
        Some("cross") => cross::run(),
        Some("fuzz") => fuzz::run(rest),
        Some("formats") => cli::formats(),
        Some("test") => run(Task::Test, rest),
        Some("lint") => run(Task::Lint, rest),
        Some("bench") => run(Task::Bench, rest),
        Some("dist") if rest.first().is_some_and(|word| word == "--target") => dist::run(rest),
        Some("dist") => run(Task::Dist, rest),
        Some("install-ofx") => ofx::install(rest),
        Some("record-release") => released::record(),
        Some("storage") => storage::run(rest),
        Some("wine") => wine::run(rest),
        Some("help" | "--help" | "-h") => {
            println!("{}", usage());
            Ok(())
        }
        _ => {
            eprintln!("error: no task is called {task:?}\n\n{}", usage());
            return ExitCode::from(2);
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn usage() -> String {
    let mut text = format!("{USAGE}\n\nParts (all of them if none is named):\n");
    for part in PARTS {
        text += &format!("\n  {:<8} {}", part.name, part.about);
    }
    text
}

fn run(task: Task, names: &[OsString]) -> Result<()> {
    if let Some(unknown) = names.iter().find(|name| PARTS.iter().all(|part| *name != part.name)) {
        bail!("no part is called {unknown:?}\n\n{}", usage());
    }
    let chosen: Vec<&Part> = PARTS
        .iter()
        .filter(|part| names.is_empty() || names.iter().any(|name| name == part.name))
        .collect();
    task.run(&chosen)
}
