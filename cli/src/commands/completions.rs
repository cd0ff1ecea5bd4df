//! `dpx completions`

use std::io::Write;

use clap::CommandFactory;

use crate::outcome::{Outcome, Status};
use crate::{Cli, terminal};

/// Print a script that completes dpx's arguments in a shell
#[derive(clap::Args)]
pub struct Args {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Outcome {
    // The generator panics if a write fails, so it must not see the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "dpx", &mut script);
    let mut out = terminal::stdout();
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Success)
}
