//! `dpx manual`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Context;
use clap::CommandFactory;

use crate::outcome::{Outcome, Status};
use crate::{Cli, terminal};

/// Print the man page, or write one for each command into a folder
#[derive(clap::Args)]
pub struct Args {
    /// Where to write dpx.1, dpx-info.1 and the rest, such as ~/.local/share/man/man1
    folder: Option<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    if let Some(folder) = &args.folder {
        std::fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
            .with_context(|| folder.display().to_string())?;
    } else {
        let mut out = terminal::stdout();
        clap_mangen::Man::new(Cli::command()).render(&mut out)?;
        out.flush()?;
    }
    Ok(Status::Success)
}
