//! Writing a master's files back.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use dpxkit::storage::{self, AtomicFile};

use super::{Report, RestoreOptions, Run, selection};
use crate::error::{About, Error, ErrorKind, Result};
use crate::hashing::Hashing;
use crate::names;
use crate::progress::{Progress, Stage};
use crate::read::{Entry, Master, Restored, Restorer};

/// A disk or a server syncs several files in about the time of one.
const SYNCS_AT_ONCE: usize = 8;

/// Restores files into `folder`, under the name of the folder that was packed.
///
/// A file gets its name only once it has passed its check and is on the disk. One that is there
/// already with the right content is left alone, so the same call goes on after an interruption.
/// Nothing is written outside `folder`, nor through a link inside it.
///
/// # Errors
/// What concerns one file is in the report. [`Io`](ErrorKind::Io) if the disk is full or fails,
/// and otherwise as [`verify`](crate::verify).
pub fn unpack(
    master: &Master,
    folder: impl AsRef<Path>,
    options: &RestoreOptions,
    observer: &mut dyn FnMut(Progress) -> bool,
) -> Result<Report> {
    let folder = folder.as_ref();
    let chosen = selection::choose(master, options)?;
    let mut report = Report::new(master, &chosen);
    storage::create_folder(folder).about(folder)?;
    let mut last_parent = None;
    // Clears away what a killed run left half written.
    let targets =
        chosen.entries.iter().filter_map(|entry| names::vetted(&entry.name).ok()).filter(|name| {
            let parent = name.parent().unwrap_or(name);
            last_parent.take_if(|(last, _): &mut (PathBuf, bool)| last != parent);
            let is_inside = || {
                !parent.ancestors().any(|it| it != Path::new("") && folder.join(it).is_symlink())
            };
            last_parent.get_or_insert_with(|| (parent.to_owned(), is_inside())).1
        });
    // Working files that the master itself holds are not ours to clear.
    if !master.entries().iter().any(|entry| storage::is_working_file(entry.name())) {
        let recovery = storage::recover_for(targets.map(|name| folder.join(name))).about(folder)?;
        report.notes.extend(recovery.notes());
    }

    // Where case does not count, one of these would replace another.
    let twins = names::twins(master.entries().iter().filter(|_| options.replace).map(Entry::name));
    let sparing = options.clone().replace(false);
    let work = |restorer: &mut Restorer, entry: &Entry| {
        let is_twin = !twins.is_empty() && twins.contains(&storage::folded(entry.name()));
        write(restorer, master, entry, folder, if is_twin { &sparing } else { options })
    };
    let settle = |entry: &Entry, written: Result<Written>| written?.commit(entry);
    let collect = |entry: &Entry, outcome: Result<(Restored, Destination)>| {
        match outcome {
            Ok((restored, destination)) => {
                match destination {
                    Destination::AlreadyThere => report.already_there += 1,
                    Destination::New(path) if restored.fault.is_some() => {
                        report.salvaged.push(path)
                    }
                    Destination::New(_) => {}
                }
                report.count(entry, Ok(restored));
            }
            // An error with a path is about the output. Further files would fail as well.
            Err(error)
                if error.path().is_some() && error.io_error().is_some_and(storage::is_fault) =>
            {
                return Err(error);
            }
            Err(error) => report.count(entry, Err(error)),
        }
        Ok(())
    };
    let run = Run {
        master,
        entries: &chosen.entries,
        jobs: options.jobs,
        waiters: SYNCS_AT_ONCE,
        stage: Stage::Unpacking,
    };
    run.in_parallel(work, settle, collect, observer)?;

    for name in chosen.empty_folders {
        let created = names::vetted(name).and_then(|name| create_folders(folder, &name));
        report.failures.extend(created.err());
    }
    Ok(report.finished(master))
}

enum Written {
    AlreadyThere(Restored),
    Unnamed { file: AtomicFile, path: PathBuf, restored: Restored },
}

enum Destination {
    AlreadyThere,
    New(PathBuf),
}

impl Written {
    fn commit(self, entry: &Entry) -> Result<(Restored, Destination)> {
        match self {
            Self::AlreadyThere(restored) => Ok((restored, Destination::AlreadyThere)),
            Self::Unnamed { file, path, restored } => {
                if let Some(time) = entry.modified() {
                    // Some shares refuse dates; the content is what counts.
                    let _ = file.set_modified(time);
                }
                file.commit_synced().about(&path)?;
                Ok((restored, Destination::New(path)))
            }
        }
    }
}

fn write(
    restorer: &mut Restorer,
    master: &Master,
    entry: &Entry,
    folder: &Path,
    options: &RestoreOptions,
) -> Result<Written> {
    let name = names::vetted(&entry.name)?;
    create_folders(folder, name.parent().unwrap_or(Path::new("")))?;
    let path = folder.join(name);
    if let Ok(existing) = fs::symlink_metadata(&path) {
        if existing.is_file() && is_same(restorer, master, entry, &path, existing.len())? {
            return Ok(Written::AlreadyThere(Restored {
                len: existing.len(),
                ..Restored::default()
            }));
        }
        if !options.replace {
            return Err(Error::new(ErrorKind::Exists, "a different file has this name").about(path));
        }
        if master.is_at(&path) {
            return Err(Error::usage("this is the master itself").about(path));
        }
    }
    let mut write_to = |path: PathBuf| -> Result<_> {
        let file =
            if options.replace { AtomicFile::replace(&path) } else { AtomicFile::create(&path) };
        let mut output = Named { file: BufWriter::new(file.about(&path)?), has_failed: false };
        let restored = restorer.restore(master, entry, &mut output);
        let restored = if output.has_failed { restored.about(&path)? } else { restored? };
        let file = output.file.into_inner().map_err(io::IntoInnerError::into_error).about(&path)?;
        Ok((file, path, restored))
    };
    let (file, mut path, restored) = write_to(path)?;
    let Some(fault) = restored.fault else { return Ok(Written::Unnamed { file, path, restored }) };
    drop(file);
    path.as_mut_os_string().push(".damaged");
    if !options.salvage || (path.exists() && !options.replace) {
        return Err(fault);
    }
    let (file, path, restored) = write_to(path)?;
    Ok(Written::Unnamed { file, path, restored: Restored { fault: Some(fault), ..restored } })
}

/// Creates each folder of `name` inside `folder`, and refuses any that is a link.
fn create_folders(folder: &Path, name: &Path) -> Result<()> {
    let mut path = folder.to_owned();
    for part in name {
        path.push(part);
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_dir() => {}
            Ok(_) => {
                let why = "a file or a link is in the place of this folder";
                return Err(Error::new(ErrorKind::Exists, why).about(path));
            }
            Err(_) => storage::create_folder(&path).about(&path)?,
        }
    }
    Ok(())
}

/// Whether the file at `path` has the content of `entry`.
fn is_same(
    restorer: &mut Restorer,
    master: &Master,
    entry: &Entry,
    path: &Path,
    len: u64,
) -> Result<bool> {
    if entry.size().is_some_and(|size| size != len) {
        return Ok(false);
    }
    let (mut existing, mut packed) = (Hashing::new(io::sink()), Hashing::new(io::sink()));
    let mut file = io::BufReader::with_capacity(1 << 20, File::open(path).about(path)?.take(len));
    io::copy(&mut file, &mut existing).about(path)?;
    match entry.md5() {
        Some(md5) => Ok(existing.md5() == md5),
        None => {
            let restored = restorer.restore(master, entry, &mut packed)?;
            Ok(restored.fault.is_none() && existing.md5() == packed.md5())
        }
    }
}

/// Remembers whether a failure was the output's, so that the error can name the right file.
struct Named {
    file: BufWriter<AtomicFile>,
    has_failed: bool,
}

impl Write for Named {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|_| self.has_failed = true)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().inspect_err(|_| self.has_failed = true)
    }
}
