//! The commands. Each module has its `Args` and a `run`.

mod completions;
mod manual;

use crate::outcome::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Completions(completions::Args),
    Manual(manual::Args),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Command::Completions(args) => completions::run(&args),
            Command::Manual(args) => manual::run(&args),
        }
    }
}
