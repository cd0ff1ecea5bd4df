//! Creates, replaces and syncs files, for every command and element.
//!
//! The rule is that **a picture is on the disk under some name at every moment, and the only copy
//! is never deleted**. Any call may fail, a call that fails may have done its work or part of it,
//! and the process may be killed between any two calls.
//!
//! | To | Use |
//! |---|---|
//! | write a frame | [`AtomicFile`] |
//! | write a report or a manifest | [`write_new`], [`write_over`] |
//! | write for hours, and go on after an interruption | [`ResumableFile`] |
//! | clear up after an interruption, before writing again | [`recover`], [`recover_for`] |
//! | decide whether to go on after an error | [`is_fault`] |
//!
//! # How a file is replaced
//!
//! 1. The new bytes go to `.NAME.….dpxkit-partial`, which is closed. It may be deleted at any time.
//! 2. It is renamed to `.NAME.….dpxkit-new`, which says that it is whole. From here on it is
//!    deleted only after the old file has been found intact.
//! 3. That is renamed to `NAME`. On Windows and on SMB shares the old file first steps aside to
//!    `.NAME.….dpxkit-old`, because there a rename over an open file can delete it and then fail.
//!
//! On Windows and SMB these names start with `~` instead of a dot.
//! [`recover`] finishes these steps from wherever they stopped. As in `std::fs`, errors do not
//! repeat the path.

mod atomic;
mod disk;
mod errors;
#[cfg(test)]
pub(crate) mod faults;
mod links;
#[cfg(feature = "archive")]
mod locked;
#[cfg(feature = "archive")]
mod log;
mod names;
mod publish;
mod recovery;
mod resumable;
mod spelling;
mod system;
#[cfg(test)]
mod tests;

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub use atomic::AtomicFile;
pub(crate) use disk::{open_to_read, read_exact_at};
pub use errors::is_fault;
#[cfg(feature = "archive")]
pub(crate) use links::link_targets;
#[cfg(feature = "archive")]
pub(crate) use locked::{LockedFile, Piece, ensure_editable, ensure_replaceable};
#[cfg(feature = "archive")]
pub(crate) use log::LogFile;
pub use names::is_working_file;
#[cfg(feature = "archive")]
pub(crate) use names::name_from_bytes;
#[cfg(feature = "archive")]
pub(crate) use recovery::recover_named;
pub use recovery::{Recovery, recover, recover_for};
pub use resumable::ResumableFile;
pub use spelling::{folded, identity, real_path, same_file};

/// Writes a file that does not exist yet, and waits until it is on the disk.
///
/// # Errors
///
/// As [`AtomicFile::create`] and [`AtomicFile::commit_synced`].
pub fn write_new(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    fill(AtomicFile::create(path)?, bytes.as_ref())
}

/// Writes a file in place of any that has its name, and waits until it is on the disk.
///
/// # Errors
///
/// As [`AtomicFile::replace`] and [`AtomicFile::commit_synced`].
pub fn write_over(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    fill(AtomicFile::replace(path)?, bytes.as_ref())
}

fn fill(mut file: AtomicFile, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.commit_synced()
}

/// Makes a folder, and the folders above it, unless they exist.
///
/// # Errors
///
/// [`ErrorKind::NotADirectory`] if a file has the name of one of them, or the system's refusal.
pub fn create_folder(path: impl AsRef<Path>) -> io::Result<()> {
    let path = path.as_ref();
    let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.is_dir();
    let missing: Vec<&Path> = path.ancestors().take_while(is_missing).collect();
    if missing.is_empty() {
        return Ok(());
    }
    fs::create_dir_all(path).map_err(|error| match error.kind() {
        // The system's "File exists" would seem to speak of the file that is to go in the folder.
        ErrorKind::AlreadyExists => {
            io::Error::new(ErrorKind::NotADirectory, "a file has the name of its folder")
        }
        _ => error,
    })?;
    missing.into_iter().try_for_each(disk::sync_folder_of)
}

/// Syncs a file and, on Linux, drops it from the page cache, so that reading it next tests the disk
/// and not the memory.
///
/// # Errors
///
/// If it is not a regular file that can be opened.
pub fn uncache(path: impl AsRef<Path>) -> io::Result<()> {
    disk::ensure_regular(&fs::metadata(&path)?)?;
    let file = disk::open_to_read(path.as_ref())?;
    // Not every system lets a reader sync.
    let _ = disk::sync(&file);
    disk::uncache(&file);
    Ok(())
}
