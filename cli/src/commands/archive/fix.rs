//! `dpx fix`

use std::path::PathBuf;

use super::editing::Editing;
use super::reel;
use crate::outcome::Outcome;

/// Repairs what has one right answer: the size field, offsets, section lengths and date spelling
#[derive(clap::Args)]
pub struct Args {
    /// A file, a folder or a pattern
    path: PathBuf,
    #[command(flatten)]
    editing: Editing,
}

pub fn run(args: &Args) -> Outcome {
    let dates = args.editing.date_style();
    args.editing
        .run("fix", &reel::frames(&args.path)?, |reader, _| dpxkit::edit::fix(reader, dates))
}
