//! Clears up after a writer that failed or was killed.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::atomic::Partial;
use super::names::{self, Role, WorkingName};
use super::publish::{Ready, move_file};
use super::{disk, errors, folded, links};

/// A living writer holds no lock between closing its file and renaming it, which takes far less.
const GRACE: Duration = Duration::from_millis(200);
/// Without locks, the only sign of life is that the file changes.
const GRACE_WITHOUT_LOCKS: Duration = Duration::from_millis(1500);

/// What [`recover`] did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// Files that were under a hidden name, and now have their own.
    pub restored: Vec<PathBuf>,
    /// How many needless working files were removed.
    pub removed: usize,
    /// Whole files that stay under a hidden name, because another file has theirs.
    pub kept: Vec<PathBuf>,
}

impl Recovery {
    /// What the user should be told, a sentence each. File names are as they are: see
    /// [`Printable`](crate::Printable).
    pub fn notes(&self) -> Vec<String> {
        let restored = self.restored.first().map(|first| {
            let others = match self.restored.len() - 1 {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            format!("{}{others}: put in place after an interrupted command", first.display())
        });
        let kept = self.kept.iter().map(|path| {
            let advice = "another file has its name, so compare the two and delete one";
            format!("{}: a whole file from an interrupted command; {advice}", path.display())
        });
        restored.into_iter().chain(kept).collect()
    }
}

/// Finishes the renames that were interrupted in a folder, and removes unfinished files whose
/// writer is dead. Call it once before writing, and before looking at what the folder holds.
///
/// It does the same for the files that the folder's symbolic links lead to. A folder that does not
/// exist needs nothing.
///
/// # Errors
///
/// If the folder cannot be listed, or a file whose name is missing cannot be given it. That error
/// names the file.
pub fn recover(folder: impl AsRef<Path>) -> io::Result<Recovery> {
    recover_named(folder.as_ref(), |_| true)
}

/// Like [`recover`], for the files whose names are wanted.
pub(crate) fn recover_named(
    folder: &Path,
    is_wanted: impl Fn(&str) -> bool,
) -> io::Result<Recovery> {
    let mut recovery = Recovery::default();
    recover_where(folder, &is_wanted, &mut recovery)?;
    let mut targets = labels_by_folder(links::link_targets(folder, &is_wanted));
    // A link may lead anywhere, and need not be a frame.
    targets.retain(|folder, _| folder.join(".").read_dir().is_ok());
    recover_labelled(targets, &mut recovery)?;
    recovery.kept.sort();
    recovery.kept.dedup();
    Ok(recovery)
}

/// Like [`recover`], but only for the files that are about to be written. Use it where other
/// machines may be writing other files into the same folder.
///
/// # Errors
///
/// As [`recover`].
pub fn recover_for(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> io::Result<Recovery> {
    let mut recovery = Recovery::default();
    recover_labelled(labels_by_folder(paths), &mut recovery)?;
    Ok(recovery)
}

type Labels = BTreeMap<PathBuf, HashSet<String>>;

fn labels_by_folder(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Labels {
    let mut labels = Labels::new();
    for path in paths {
        let (folder, name) = (path.as_ref().parent(), path.as_ref().file_name());
        let Some((folder, name)) = folder.zip(name) else { continue };
        // The disk may ignore letter case.
        labels.entry(folder.to_owned()).or_default().insert(folded(names::label(name)));
    }
    labels
}

fn recover_labelled(labels: Labels, recovery: &mut Recovery) -> io::Result<()> {
    for (folder, labels) in labels {
        recover_where(&folder, |label| labels.contains(&folded(label)), recovery)?;
    }
    Ok(())
}

struct Leftover {
    name: WorkingName,
    path: PathBuf,
    stamp: String,
}

fn recover_where(
    folder: &Path,
    is_wanted: impl Fn(&str) -> bool,
    recovery: &mut Recovery,
) -> io::Result<()> {
    let leftovers = abandoned(list(folder, is_wanted)?);
    for of_one_file in leftovers.chunk_by(|a, b| a.name.label == b.name.label) {
        let destination = destination(folder, of_one_file)?;
        recover_file(&destination, of_one_file, recovery).map_err(|error| {
            let name = destination.file_name().unwrap_or_default().display();
            errors::fault(error.kind(), format!("{name} cannot be put back: {error}"))
        })?;
    }
    Ok(())
}

fn list(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> io::Result<Vec<Leftover>> {
    let entries = match fs::read_dir(folder.join(".")) {
        Err(error) if errors::is_absent(&error) || error.kind() == ErrorKind::NotADirectory => {
            return Ok(Vec::new());
        }
        // Windows has other words for that.
        Err(_) if folder.is_file() => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut leftovers = Vec::new();
    for entry in entries {
        let file_name = entry?.file_name();
        let Some(name) = WorkingName::parse(&file_name).filter(|name| is_wanted(&name.label))
        else {
            continue;
        };
        let path = folder.join(file_name);
        if let Some(file) = disk::inspect(&path)?.filter(fs::Metadata::is_file) {
            leftovers.push(Leftover { name, path, stamp: names::stamp(Some(&file)) });
        }
    }
    leftovers.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(leftovers)
}

/// Leaves out the files that a living process is working on.
fn abandoned(mut leftovers: Vec<Leftover>) -> Vec<Leftover> {
    let mut grace = GRACE;
    let mut is_unlocked = |leftover: &Leftover| {
        if leftover.name.role != Role::Partial {
            return true;
        }
        match disk::open_to_write(&leftover.path, &mut File::options()) {
            Err(error) if error.kind() == ErrorKind::ResourceBusy => return false,
            Ok(opened) if opened.is_locked => {}
            _ => grace = GRACE_WITHOUT_LOCKS,
        }
        true
    };
    leftovers.retain(&mut is_unlocked);
    if !leftovers.is_empty() {
        disk::pause(grace);
    }
    let has_changed = |leftover: &Leftover| {
        disk::inspect(&leftover.path).is_ok_and(|now| names::stamp(now.as_ref()) != leftover.stamp)
    };
    leftovers.retain(|leftover| !has_changed(leftover));
    leftovers
}

/// The file that these leftovers, which share a label, stand for.
fn destination(folder: &Path, leftovers: &[Leftover]) -> io::Result<PathBuf> {
    let label = &leftovers[0].name.label;
    let mut written = Vec::new();
    if let Some(name_file) = leftovers.iter().find(|leftover| leftover.name.role == Role::Name) {
        disk::open_to_read(&name_file.path)?.take(4096).read_to_end(&mut written)?;
    }
    let name = names::name_from_bytes(written).filter(|name| names::label(name) == *label);
    Ok(folder.join(name.unwrap_or_else(|| label.into())))
}

fn recover_file(
    destination: &Path,
    leftovers: &[Leftover],
    recovery: &mut Recovery,
) -> io::Result<()> {
    let kept_before = recovery.kept.len();
    for Leftover { name, path, .. } in leftovers {
        let is_settled = recovery.kept.len() == kept_before;
        let fate = match name.role {
            Role::New => finish_rename(path, &name.tag, destination)?,
            Role::Old if disk::inspect(destination)?.is_none() => {
                move_file(path, destination).map(|()| Fate::Restored)?
            }
            Role::Old if !is_settled => Fate::Kept,
            Role::Name if !is_settled => continue,
            Role::Old | Role::Partial | Role::Name => Fate::Needless,
        };
        match fate {
            Fate::Restored => {
                disk::sync_folder_of(destination)?;
                recovery.restored.push(destination.to_owned());
            }
            Fate::Kept => recovery.kept.push(path.clone()),
            Fate::Needless if disk::remove(path).is_ok() => recovery.removed += 1,
            // It may be another user's. It does no harm, but needs the record of its name to stay.
            Fate::Needless => break,
        }
    }
    Ok(())
}

enum Fate {
    Restored,
    Kept,
    Needless,
}

/// Gives a whole new file its name, unless something other than what it was to replace has that.
fn finish_rename(new: &Path, replaces: &str, destination: &Path) -> io::Result<Fate> {
    let found = disk::inspect(destination)?;
    let stamp = names::stamp(found.as_ref());
    // An empty file is the reservation of the name, on a file system that has no better way.
    let is_reserved = found.as_ref().is_some_and(|file| file.is_file() && file.len() == 0);
    if found.is_some() && stamp != replaces && !is_reserved {
        let is_copy = found.is_some_and(|file| file.is_file()) && same_bytes(new, destination)?;
        return Ok(if is_copy { Fate::Needless } else { Fate::Kept });
    }
    if found.is_none() {
        return move_file(new, destination).map(|()| Fate::Restored);
    }
    let withdrawn = Partial(Role::Partial.unique_path(destination));
    let replaces = replaces.to_owned();
    match (Ready { path: new.to_owned(), destination, replaces, origin: &withdrawn.0 }).replace() {
        Ok(()) => Ok(Fate::Restored),
        Err(_) if matches!(disk::inspect(&withdrawn.0), Ok(Some(_))) => Ok(Fate::Needless),
        Err(error) => Err(error),
    }
}

fn same_bytes(one: &Path, other: &Path) -> io::Result<bool> {
    const CHUNK: u64 = 1 << 16;
    let files = [disk::open_to_read(one)?, disk::open_to_read(other)?];
    let len = files[0].metadata()?.len();
    if files[1].metadata()?.len() != len {
        return Ok(false);
    }
    for offset in (0..len).step_by(CHUNK as usize) {
        let mut chunks = [(); 2].map(|()| vec![0; CHUNK.min(len - offset) as usize]);
        for (file, chunk) in files.iter().zip(&mut chunks) {
            disk::read_exact_at(file, offset, chunk)?;
        }
        if chunks[0] != chunks[1] {
            return Ok(false);
        }
    }
    Ok(true)
}
