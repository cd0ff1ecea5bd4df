//! `dpx undo`

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use dpxkit::edit::{Batch, Finished, Journal, Listings, Step, Summary};
use dpxkit::{sequence, storage};

use super::editing::report_checksums;
use super::listing::Complaints;
use super::planning::some_of;
use super::reel;
use super::targets::{self, Targets, shown};
use crate::outcome::{Outcome, Status, usage};
use crate::parallel::Jobs;
use crate::paths::identity;
use crate::selection::Paths;
use crate::terminal::{self, count, safe};

/// Take back the last `dpx set` or `dpx fix`, byte for byte
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    paths: Paths,
    /// List the edits that can be undone, the latest first, and undo none
    #[arg(long)]
    list: bool,
    /// Set aside the frames that cannot be restored now, so that earlier edits can be undone
    #[arg(long)]
    keep_going: bool,
    /// The journal, if the edit was given one [default: .dpx-journal beside the frames]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
}

/// A folder that may have a journal.
struct Folder {
    path: PathBuf,
    /// Which PATH it comes from.
    argument: usize,
    /// The frames, if they were named in place of the folder.
    named: Option<HashSet<OsString>>,
    edits: Vec<Summary>,
}

impl Folder {
    fn new(path: PathBuf, argument: usize, named: Option<HashSet<OsString>>) -> Self {
        Self { path, argument, named, edits: Vec::new() }
    }
}

pub fn run(args: &Args) -> Outcome {
    if !args.list {
        targets::recover(&args.paths.paths, args.paths.recursive)?;
        if let Some(journal) = &args.journal {
            storage::recover_for([journal]).with_context(|| shown(journal))?;
        }
    }
    let mut folders = args.folders()?;
    if args.journal.is_some() && folders.len() > 1 {
        return Err(usage("a --journal serves one folder, and these are several"));
    }
    for folder in &mut folders {
        folder.edits = Journal::list(&folder.path, args.journal.as_deref())?;
        let journal = args.journal.clone().unwrap_or_else(|| folder.path.join(Journal::FILE_NAME));
        if folder.edits.is_empty() && !args.list && journal.exists() {
            // A command that was killed while planning left it. Closing it removes it.
            args.open(folder)?;
        }
    }
    let is_one = folders.len() == 1;
    folders.retain(|folder| !folder.edits.is_empty());
    if folders.is_empty() {
        let paths = some_of(&args.paths.paths).unwrap_or_default();
        bail!("{paths}: there is no edit to undo");
    }
    if args.list {
        list(&folders, is_one)?;
        return Ok(Status::Success);
    }

    let chosen = choose(&folders);
    for (folder, _) in chosen.iter().filter(|(folder, _)| folder.named.is_some()) {
        args.open(folder)?.undo()?.map(|batch| require_all(folder, &batch)).transpose()?;
    }
    let mut remaining = 0;
    for &(folder, edit) in &chosen {
        let finished = args.undo(folder, edit)?;
        remaining += finished.remaining;
        if finished.remaining == 0 || args.keep_going {
            terminal::unless_closed(print(folder, edit, &finished, is_one))?;
        }
    }
    if let others @ 1.. = folders.len() - chosen.len() {
        let others = count(others, "other folder");
        terminal::note(format_args!("only earlier edits are left in {others}; see --list"));
    }
    Ok(Status::failure_if(remaining > 0))
}

impl Args {
    fn folders(&self) -> Result<Vec<Folder>> {
        let (mut folders, mut files) = (Vec::new(), Vec::new());
        for given in &self.paths.paths {
            let matches = sequence::expand_wildcards(given).unwrap_or_default();
            for path in matches.iter().chain(matches.is_empty().then_some(given)) {
                let reach = if self.paths.recursive { usize::MAX } else { 1 };
                let (argument, tree) = (folders.len(), targets::tree(path).take(reach));
                match path.is_dir() {
                    true => folders.extend(tree.map(|path| Folder::new(path, argument, None))),
                    false => files.push(path.clone()),
                }
            }
        }
        if !files.is_empty() {
            for frames in Targets::find(&files, false)?.folders {
                let named = frames.iter().filter_map(|it| Some(it.path.file_name()?.to_owned()));
                let path = reel::folder(&frames).to_owned();
                folders.push(Folder::new(path, folders.len(), Some(named.collect())));
            }
        }
        let mut taken = HashSet::new();
        folders.retain(|folder| taken.insert(identity(&folder.path)));

        if !self.paths.recursive {
            /// Someone who asks about one folder must not wait for a walk of the whole disk.
            const MOST_FOLDERS: usize = 1000;
            let whole = folders.iter().filter(|folder| folder.named.is_none());
            let below = whole.flat_map(|folder| targets::tree(&folder.path).take(MOST_FOLDERS));
            let edited = below.filter(|path| path.join(Journal::FILE_NAME).exists());
            let left_out: Vec<_> = edited.filter(|path| !taken.contains(&identity(path))).collect();
            if let Some(left_out) = some_of(&left_out) {
                terminal::warn(format_args!("left out the edits in {left_out}; add --recursive"));
            }
        }
        Ok(folders)
    }

    fn open(&self, folder: &Folder) -> dpxkit::Result<Journal> {
        Journal::open(&folder.path, self.journal.as_deref())
    }

    fn undo(&self, folder: &Folder, edit: &Summary) -> Result<Finished> {
        let Some(batch) = self.open(folder)?.undo()? else { return Ok(Finished::default()) };
        let (mut failures, mut restored) = (Complaints::new("error"), Vec::new());
        let run = |_: &mut (), step: &Step| step.run();
        let ran = self.jobs.waiting_on_disk().run("restoring", &batch.steps(), run, |step, ran| {
            match ran {
                Ok(changed) => restored.extend(changed.then(|| folder.path.join(step.name()))),
                Err(error) if batch.is_halted() => return Err(error.into()),
                Err(error) => failures.add(error),
            }
            Ok(())
        });
        failures.finish();
        let sets_aside = self.keep_going && ran.is_ok();
        let finished = if sets_aside { batch.set_aside_the_rest() } else { batch.finish() };
        let finished = ran.and_then(|()| Ok(finished?)).inspect_err(|_| {
            terminal::note("each frame is wholly old or wholly new: dpx undo finishes the job");
        })?;
        report_checksums(&finished);
        warn_of_later_checksums(edit, &restored, &finished);

        let (folder, not) = (shown(&folder.path), count(finished.remaining, "frame"));
        match finished.remaining {
            0 => {}
            _ if sets_aside || edit.is_set_aside => terminal::warn(format_args!(
                "{folder}: the journal keeps the {not} not restored; undo this folder again when that is mended"
            )),
            _ => terminal::note(format_args!(
                "error: {folder}: {} restored and {} not; undo this folder again when that is mended, or set them aside with --keep-going",
                count(finished.changed, "frame"),
                finished.remaining
            )),
        }
        Ok(finished)
    }
}

/// The edits to take back. There is no redo, so a folder that the last command left as it was must
/// not lose an earlier edit: each PATH goes back by one command, and so do all PATHs together if
/// the last command was given several folders.
fn choose(folders: &[Folder]) -> Vec<(&Folder, &Summary)> {
    let mut all: Vec<(&Folder, &Summary)> = (folders.iter())
        .filter_map(|folder| Some((folder, folder.edits.iter().find(|edit| edit.is_next)?)))
        .collect();
    if all.is_empty() {
        // Only frames that were set aside are left. Trying them says why they cannot be restored.
        all.extend(folders.iter().filter_map(|folder| Some((folder, folder.edits.last()?))));
    }
    let latest = |argument: Option<usize>| {
        let some = all.iter().filter(|(folder, _)| argument.is_none_or(|it| it == folder.argument));
        some.map(|(_, edit)| &edit.command).max_by_key(|command| command.time)
    };
    let of_all = latest(None).filter(|command| command.folders > 1);
    let is_chosen = |(folder, edit): &(&Folder, &Summary)| {
        of_all.or_else(|| latest(Some(folder.argument))) == Some(&edit.command)
    };
    all.iter().copied().filter(is_chosen).collect()
}

/// Whoever names some frames does not expect others to change.
fn require_all(folder: &Folder, batch: &Batch) -> Result<()> {
    let is_named = |step: &&Step| folder.named.as_ref().is_none_or(|it| it.contains(step.name()));
    match batch.steps().iter().find(|step| !is_named(step)) {
        Some(other) => bail!(
            "the last edit here changed other frames, such as {}; to undo it, name the folder {}",
            other.name().display(),
            shown(&folder.path)
        ),
        None => Ok(()),
    }
}

/// A checksum file that was written after the edit describes the edited frames.
fn warn_of_later_checksums(edit: &Summary, restored: &[PathBuf], finished: &Finished) {
    let Some(edited) = edit.command.time.filter(|_| !restored.is_empty()) else { return };
    let listings = Listings::of(restored);
    let updated: HashSet<&Path> = finished.updated.iter().map(PathBuf::as_path).collect();
    let mut files = listings.files_listing(0..restored.len());
    files.retain(|file| {
        let written = file.metadata().and_then(|file| file.modified());
        !updated.contains(file) && written.is_ok_and(|written| written > edited)
    });
    if let Some(files) = some_of(&files) {
        terminal::warn(format_args!(
            "the checksums in {files} are later than the edit, and may now be stale"
        ));
    }
}

fn print(
    folder: &Folder,
    edit: &Summary,
    finished: &Finished,
    is_one: bool,
) -> std::io::Result<()> {
    let mut out = terminal::stdout();
    let place = if is_one { String::new() } else { format!(" in {}", safe(shown(&folder.path))) };
    let verb = match (finished.changed, finished.remaining) {
        (_, 0) => "undid",
        (0, _) => "set aside",
        _ => "partly undid",
    };
    writeln!(out, "{verb}{place}: {}", safe(&edit.command.description))?;
    write!(out, "{} restored", count(finished.changed, "frame"))?;
    if finished.remaining > 0 {
        write!(out, " and {} set aside", finished.remaining)?;
    }
    let earlier = folder.edits.iter().take_while(|other| !std::ptr::eq(*other, edit)).count();
    write!(out, "; {}", count(earlier, "earlier edit"))?;
    if let later @ 1.. = folder.edits.len() - earlier - 1 {
        write!(out, " and {}", count(later, "later edit"))?;
    }
    writeln!(out, " in the journal")?;
    out.flush()
}

fn list(folders: &[Folder], is_one: bool) -> std::io::Result<()> {
    let mut out = terminal::stdout();
    for folder in folders {
        if !is_one {
            writeln!(out, "{}", safe(shown(&folder.path)))?;
        }
        for edit in folder.edits.iter().rev() {
            let indent = if is_one { "" } else { "  " };
            let time = edit.command.time.map_or("date not recorded".to_owned(), terminal::utc);
            let state = match (edit.is_set_aside, edit.is_finished) {
                (true, _) => " still to restore",
                (false, false) => ", interrupted",
                (false, true) => "",
            };
            let (description, frames) =
                (safe(&edit.command.description), count(edit.frames, "frame"));
            writeln!(out, "{indent}{description}  ({time}, {frames}{state})")?;
        }
    }
    out.flush()
}
