//! The `dpx` command.

mod commands;
mod outcome;
mod parallel;
mod paths;
mod reading;
mod selection;
mod store;
mod system;
mod terminal;
mod values;

use std::process::ExitCode;

use clap::Parser;

/// Inspects, converts, checks and edits DPX files and sequences.
#[derive(Parser)]
#[command(name = "dpx", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
A PATH is a file, a folder, or a pattern such as scan.#######.dpx or scan.%07d.dpx.
The exit code is 0 for success, 1 for a bad file or a failed check, and 2 for wrong usage.";

fn main() -> ExitCode {
    system::allow_many_open_files();
    outcome::exit_code(system::refuse_run_on_arguments().and_then(|()| Cli::parse().command.run()))
}
