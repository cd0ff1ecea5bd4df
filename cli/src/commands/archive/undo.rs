//! `dpx undo`

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use dpxkit::edit::{Entry, Journal};

use super::listing::Complaints;
use super::reel;
use crate::outcome::{Outcome, Status};
use crate::parallel::Jobs;
use crate::terminal::{self, count, safe};

/// Takes back the last `dpx set` or `dpx fix`, byte for byte
#[derive(clap::Args)]
pub struct Args {
    /// The folder, file or pattern that was edited
    path: PathBuf,
    /// List the edits that can be undone, the latest first, and undo none
    #[arg(long)]
    list: bool,
    /// Give up on frames that are gone or have changed since, so that earlier edits can be undone
    #[arg(long)]
    keep_going: bool,
    /// The journal, if the edit was given one [default: .dpx-journal beside the frames]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
}

pub fn run(args: &Args) -> Outcome {
    let frames = (!args.path.is_dir()).then(|| reel::frames(&args.path)).transpose()?;
    let folder = frames.as_deref().map_or(args.path.as_path(), reel::folder);
    let mut journal = Journal::open(folder, args.journal.as_deref())?;
    let Some(last) = journal.descriptions().next_back().map(safe) else {
        bail!("{}: there is no edit to undo", args.path.display());
    };
    let mut out = terminal::stdout();
    if args.list {
        journal.descriptions().rev().try_for_each(|edit| writeln!(out, "{}", safe(edit)))?;
        out.flush()?;
        return Ok(Status::Success);
    }
    let passes = journal.last_run()?;
    if let Some(frames) = &frames {
        require_all(frames, &passes, folder)?;
    }

    let (mut failures, mut restored) = (Complaints::new("error"), 0);
    for entries in &passes {
        let revert = |_: &mut (), entry| journal.revert(entry);
        args.jobs.waiting_on_disk().run("restoring", entries, revert, |_, reverted| {
            restored +=
                usize::from(reverted.map_err(|error| failures.add(error)).unwrap_or_default());
            Ok(())
        })?;
    }
    failures.finish();
    if failures.count > 0 && !args.keep_going {
        bail!(
            "{} restored and {} not; undo again when that is mended, or give up on them with --keep-going",
            count(restored, "frame"),
            failures.count
        );
    }
    journal.forget_last_run()?;
    let earlier = count(journal.descriptions().len(), "earlier edit");
    let said = writeln!(
        out,
        "undid: {last}\n{} restored; {earlier} in the journal",
        count(restored, "frame")
    );
    terminal::unless_closed(said.and_then(|()| out.flush()))?;
    Ok(Status::failure_if(failures.count > 0))
}

/// Whoever names some frames does not expect others to change.
fn require_all(frames: &[reel::Frame], passes: &[Vec<Entry>], folder: &Path) -> Result<()> {
    let named: HashSet<_> = frames.iter().filter_map(|frame| frame.path.file_name()).collect();
    let other = passes.iter().flatten().find(|entry| !named.contains(entry.name()));
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    ensure!(
        other.is_none(),
        "the last edit here changed other frames, such as {}; to undo it, name the folder {}",
        other.map(Entry::name).unwrap_or_default().display(),
        folder.display()
    );
    Ok(())
}
