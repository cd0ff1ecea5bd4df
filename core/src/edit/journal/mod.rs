//! The journal: every edit of a folder's frames, written down before it is made.

mod bag;
mod batch;
mod format;
mod frame;
mod listings;
mod record;
mod released;
mod staging;
mod sums;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub use batch::{Batch, Finished, Step};
pub use format::Command;
use format::{Contents, Run};
pub use listings::Listings;
pub use record::Record;
use record::State;
use staging::Pending;
pub use staging::Staging;

use crate::storage::{self, LockedFile, LogFile};
use crate::{Error, ErrorKind, FileSource, Reason, Result};

/// One file's place in a [`Journal`].
#[derive(Clone, Debug)]
pub struct Entry {
    name: OsString,
    line: Range<u64>,
}

impl Entry {
    /// The file's name, without its folder.
    pub fn name(&self) -> &OsStr {
        &self.name
    }
}

/// An edit that a journal can undo.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// What asked for it.
    pub command: Command,
    /// How many frames it changes; if it is set aside, how many are still to be restored.
    pub frames: usize,
    /// Whether it reached every frame.
    pub is_finished: bool,
    /// Whether an undo has restored its other frames, and gone on without these.
    pub is_set_aside: bool,
    /// Whether it is the one that [`Journal::undo`] would take back. None is, if all that is left
    /// is set aside and cannot be restored now.
    pub is_next: bool,
}

/// A stack of edits to the frames of one folder, locked against other processes while it is open.
///
/// Each stage of an edit is a type of its own, so no frame can be touched before the journal is on
/// the disk: [`edit`](Self::edit) gives a [`Staging`], which becomes a [`Batch`].
/// [`undo`](Self::undo) gives a `Batch` too.
///
/// ```
/// use dpxkit::edit::{Command, Edit, Journal, Place, Record};
///
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// # std::fs::write(folder.join("a.dpx"), dpxkit::Header::new().as_bytes())?;
/// let mut edit = Edit::default();
/// edit.set_field(dpxkit::field::CREATOR, "US, NARA")?;
/// let mut staging = Journal::open(folder, None)?.edit(&Command::new("set the creator"));
/// {
///     let reader = dpxkit::Reader::open(folder.join("a.dpx"))?;
///     let plan = edit.plan(&reader, &Place::alone("a.dpx"))?;
///     staging.stage(&Record::new(reader.source(), &plan)?)?;
/// }
/// assert_eq!(staging.commit()?.run()?.changed, 1);
///
/// let undo = Journal::open(folder, None)?.undo()?.expect("there is an edit");
/// assert_eq!(undo.run()?.changed, 1);
/// # Ok::<(), dpxkit::Error>(())
/// ```
#[derive(Debug)]
pub struct Journal {
    file: LogFile,
    is_writable: bool,
    folder: PathBuf,
    /// The folder's canonical path.
    real_folder: PathBuf,
    contents: Contents,
    pending: Pending,
}

impl Journal {
    /// The journal's name in the frames' folder, unless another path is given.
    pub const FILE_NAME: &'static str = ".dpx-journal";

    /// Opens the journal of the frames in `folder`, or starts one, and
    /// [clears up](storage::recover) after an interrupted edit. Without a `path` the journal is
    /// [`FILE_NAME`](Self::FILE_NAME) in that folder.
    ///
    /// # Errors
    ///
    /// If it cannot be written, is damaged, is another folder's, or is in use ([`Reason::Busy`]).
    pub fn open(folder: &Path, path: Option<&Path>) -> Result<Self> {
        let journal = Self::read(folder, path, true)?;
        storage::recover(folder).map_err(|error| Error::from(error).with_path(folder))?;
        if journal.contents.is_version_2 {
            sums::recover(&journal.real_folder)?;
        }
        Ok(journal)
    }

    /// The edits that can be undone, the oldest first. This writes nothing, so it works on
    /// read-only storage.
    ///
    /// # Errors
    ///
    /// If there is a journal that cannot be read, is damaged, or is another folder's.
    pub fn list(folder: &Path, path: Option<&Path>) -> Result<Vec<Summary>> {
        let exists = Self::path_for(folder, path).try_exists();
        if exists.is_ok_and(|exists| !exists) {
            return Ok(Vec::new());
        }
        let journal = Self::read(folder, path, false)?;
        let next = journal.next_to_undo()?;
        let summary = |(index, run): (usize, &Run)| Summary {
            command: run.command.clone(),
            frames: run.remaining.as_ref().map_or(run.frames, BTreeSet::len),
            is_finished: run.is_finished,
            is_set_aside: run.remaining.is_some(),
            is_next: Some(index) == next,
        };
        Ok(journal.live_runs().map(summary).collect())
    }

    fn path_for(folder: &Path, path: Option<&Path>) -> PathBuf {
        path.map_or_else(|| folder.join(Self::FILE_NAME), Path::to_owned)
    }

    fn read(folder: &Path, path: Option<&Path>, is_writable: bool) -> Result<Self> {
        let path = Self::path_for(folder, path);
        let real_folder = storage::real_path(folder.join("."))
            .map_err(|error| Error::from(error).with_path(folder))?;
        let read = || {
            let file =
                if is_writable { LogFile::open(&path) } else { LogFile::open_to_read(&path) };
            let file = file.map_err(|error| match error.kind() {
                io::ErrorKind::InvalidInput => Error::usage("a journal is a regular file"),
                _ => unless_busy(error, Error::from),
            })?;
            let contents = Contents::read(file.reader(0..u64::MAX))?;
            // Another reel's frames can have the same names and headers. A reel may have moved, though.
            let owner = contents.folder.as_ref().filter(|owner| Path::new(owner).exists());
            match owner.filter(|owner| !storage::same_file(owner, &real_folder)) {
                Some(owner) if !lies_in(&path, &real_folder) => Err(Error::usage(format!(
                    "this is the journal of {owner}; each folder needs its own"
                ))),
                _ => Ok((file, contents)),
            }
        };
        let (file, contents) = read().map_err(|error| error.with_path(&path))?;
        let (folder, pending) = (folder.to_owned(), Pending::default());
        Ok(Self { file, is_writable, folder, real_folder, contents, pending })
    }

    /// What each edit that can be undone was, the oldest first.
    pub fn descriptions(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        let descriptions = self.live_runs().map(|(_, run)| run.command.description.as_str());
        descriptions.collect::<Vec<_>>().into_iter()
    }

    /// Starts an edit. If the last one has the same description and was not finished, this
    /// continues it, and one undo reverts both.
    pub fn edit(mut self, command: &Command) -> Staging {
        self.start_pass(command);
        Staging(self)
    }

    /// Prepares to take back the last edit, if there is one.
    ///
    /// Frames that an earlier undo [set aside](Batch::set_aside_the_rest) come first, once any of
    /// them can be restored.
    ///
    /// # Errors
    ///
    /// If the journal cannot be read, or is damaged.
    pub fn undo(self) -> Result<Option<Batch>> {
        let last = self.live_runs().next_back().map(|(index, _)| index);
        self.next_to_undo()?.or(last).map(|index| Batch::undoing(self, index)).transpose()
    }

    fn live_runs(&self) -> impl DoubleEndedIterator<Item = (usize, &Run)> {
        self.contents.runs.iter().enumerate().filter(|(_, run)| run.is_live())
    }

    fn next_to_undo(&self) -> Result<Option<usize>> {
        for (index, run) in self.live_runs().rev() {
            if run.remaining.is_none() || self.can_restore_any(index)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn can_restore_any(&self, index: usize) -> Result<bool> {
        let later = self.files_edited_after(index)?;
        for (name, entries) in self.entries_by_name(index)? {
            if self.is_among(&name, &later) {
                continue;
            }
            let mut states = Vec::new();
            for entry in &entries {
                states.push(self.state_of(&self.record(entry)?).ok());
            }
            // A frame that is old again needs only to be taken off the journal.
            let is_restored = states.last() == Some(&Some(State::Old));
            let is_edited = states.iter().flatten().any(|&state| state != State::Old);
            let is_editable = || storage::ensure_editable(&self.folder.join(&name)).is_ok();
            if is_restored || (is_edited && is_editable()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The files that later runs have yet to restore. The run at `index` must wait for them: a later
    /// edit may have put the old value back, so that the file only seems to be restored.
    fn files_edited_after(&self, index: usize) -> Result<BTreeSet<PathBuf>> {
        let mut files = BTreeSet::new();
        for (_, run) in self.live_runs().filter(|&(later, _)| later > index) {
            files.extend(self.entries(run)?.iter().flatten().map(|it| self.real_path(&it.name)));
        }
        Ok(files)
    }

    fn is_among(&self, name: &OsStr, files: &BTreeSet<PathBuf>) -> bool {
        !files.is_empty() && files.contains(&self.real_path(name))
    }

    fn real_path(&self, name: &OsStr) -> PathBuf {
        let path = self.real_folder.join(name);
        storage::real_path(&path).unwrap_or(path)
    }

    /// Each file's entries in the run at `index`, the latest first.
    fn entries_by_name(&self, index: usize) -> Result<BTreeMap<OsString, Vec<Entry>>> {
        let mut by_name = BTreeMap::<_, Vec<Entry>>::new();
        for entry in self.entries(&self.contents.runs[index])?.into_iter().flatten() {
            by_name.entry(entry.name.clone()).or_default().push(entry);
        }
        Ok(by_name)
    }

    /// For each pass, the latest first, the entries that have not been undone.
    fn entries(&self, run: &Run) -> Result<Vec<Vec<Entry>>> {
        let of_pass = |pass: &Range<u64>| {
            let (mut entries, mut start) = (Vec::new(), pass.start);
            for line in BufReader::new(self.file.reader(pass.clone())).split(b'\n') {
                let line = line?;
                let record = Record::from_line(&line).ok_or_else(|| format::damaged(start))?;
                let end = start + line.len() as u64 + 1;
                if run.remaining.as_ref().is_none_or(|remaining| remaining.contains(&start)) {
                    entries.push(Entry { name: record.name, line: start..end });
                }
                start = end;
            }
            if start == pass.end { Ok(entries) } else { Err(format::damaged(start)) }
        };
        let passes: Result<_> = run.passes.iter().rev().map(of_pass).collect();
        passes.map_err(|error| error.with_path(self.file.path()))
    }

    fn record(&self, entry: &Entry) -> Result<Record> {
        let read = || {
            let mut line = Vec::new();
            self.file.reader(entry.line.clone()).read_to_end(&mut line)?;
            Record::from_line(&line).ok_or_else(|| format::damaged(entry.line.start))
        };
        let mut record = read().map_err(|error| error.with_path(self.file.path()))?;
        let finished = self.contents.runs.iter().filter(|run| run.is_finished);
        let mut last_passes = finished.filter_map(|run| run.passes.last());
        record.was_written = last_passes.any(|pass| pass.contains(&entry.line.start));
        Ok(record)
    }

    fn state_of(&self, record: &Record) -> Result<State> {
        record.state_of(&FileSource::open(self.folder.join(&record.name))?)
    }

    /// Opens a record's file to bring it to `goal`, and gives its state, unless it is there already.
    fn open_unless_at(&self, record: &Record, goal: State) -> Result<Option<(LockedFile, State)>> {
        match LockedFile::open(&self.folder.join(&record.name)) {
            Ok(file) => {
                let state = record.state_of(&file)?;
                Ok((state != goal).then_some((file, state)))
            }
            Err(_) if self.state_of(record)? == goal => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// Makes `bytes` the journal's end from `offset` on.
    fn write_end(&mut self, offset: u64, bytes: &[u8], sync: bool) -> Result<()> {
        let written = self.file.write_end(offset, bytes);
        let synced = written.and_then(|()| if sync { self.file.sync() } else { Ok(()) });
        synced.map_err(|error| self.not_written(error))
    }

    fn not_written(&self, error: io::Error) -> Error {
        let explained = |error| Error::io(format!("the journal cannot be written: {error}"), error);
        unless_busy(error, explained).with_path(self.file.path())
    }

    /// Appends a line about the run at `index`.
    fn mark(&mut self, index: usize, line: &[u8]) -> Result<&mut Run> {
        self.write_end(self.contents.len, line, true)?;
        self.contents.len += line.len() as u64;
        let run = &mut self.contents.runs[index];
        run.span.end = self.contents.len;
        Ok(run)
    }

    fn raise_version(&mut self) -> Result<()> {
        if !self.contents.is_version_2 {
            let raised = self.file.overwrite(format::VERSION_AT as u64, b"2");
            raised.map_err(|error| self.not_written(error))?;
            self.contents.is_version_2 = true;
        }
        Ok(())
    }

    /// Takes the run at `index` off the journal, but for the records that start at `remaining`.
    fn forget(&mut self, index: usize, remaining: BTreeSet<u64>) -> Result<()> {
        if let Some(first) = self.contents.truncation_for(index).filter(|_| remaining.is_empty()) {
            self.contents.len = self.contents.runs[first].span.start;
            self.contents.runs.truncate(first);
            self.contents.is_version_2 &= first > 0;
            return self.write_end(self.contents.len, &[], true);
        }
        self.raise_version()?;
        let line = format::undone_line(self.contents.runs[index].span.start, &remaining);
        self.mark(index, line.as_bytes())?.remaining = Some(remaining);
        Ok(())
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        // What is left behind if this fails is passed over by the next reader.
        if self.is_writable && self.live_runs().next().is_none() {
            let _ = self.file.remove();
        } else if self.is_writable {
            let _ = self.file.write_end(self.contents.len, &[]);
        }
    }
}

fn unless_busy(error: io::Error, otherwise: impl FnOnce(io::Error) -> Error) -> Error {
    match error.kind() {
        io::ErrorKind::ResourceBusy => {
            Error::new(ErrorKind::Io, "another process is editing these frames")
                .because(Reason::Busy)
        }
        _ => otherwise(error),
    }
}

fn lies_in(journal: &Path, folder: &Path) -> bool {
    storage::same_file(journal.with_file_name("."), folder)
}
