//! The single file operations. Each goes through [`attempt`], where the tests make it fail.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

use super::{errors, system};

/// An operation, with what a test needs in order to do half of it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(all(test, feature = "archive")), allow(dead_code))]
pub(super) enum Operation<'a> {
    Open,
    Inspect,
    Lock,
    Read,
    Write { file: &'a File, offset: Option<u64>, bytes: &'a [u8] },
    Copy,
    Truncate,
    Sync,
    SyncFolder,
    Close,
    Link,
    Rename { from: &'a Path, to: &'a Path },
    RenameToFreeName,
    Remove,
}

#[cfg(test)]
pub(super) use super::faults::{attempt, is_smb, pause};
#[cfg(not(test))]
pub(super) use {std::thread::sleep as pause, system::is_smb};

#[cfg(not(test))]
fn attempt<T>(_: Operation, action: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    action()
}

/// Virus scanners, indexers and viewers hold files open for a moment. Eight pauses, each twice
/// the one before, wait 2.5 seconds for them.
pub(super) const PAUSES: u32 = 8;

/// Tries again for as many pauses as `pauses_for` grants the error.
pub(super) fn patiently<T>(
    pauses_for: impl Fn(&io::Error) -> u32,
    mut action: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    let mut paused = 0;
    loop {
        match action() {
            Err(error) if paused < pauses_for(&error) => {
                pause(Duration::from_millis(10 << paused.min(PAUSES - 1)));
                paused += 1;
            }
            result => return result,
        }
    }
}

pub(super) fn while_held_open(error: &io::Error) -> u32 {
    if system::is_held_open(error) { PAUSES } else { 0 }
}

/// The folder that holds `path`.
pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What has this name, if anything. A symbolic link is not followed.
pub(super) fn inspect(path: &Path) -> io::Result<Option<Metadata>> {
    match attempt(Operation::Inspect, || path.symlink_metadata()) {
        Err(error) if errors::is_absent(&error) => Ok(None),
        found => found.map(Some),
    }
}

/// Opening a named pipe would wait for its other end.
pub(super) fn ensure_regular(file: &Metadata) -> io::Result<()> {
    if file.is_file() {
        return Ok(());
    }
    Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"))
}

/// Whoever write-protected a master meant it, though the superuser could write anyway.
pub(super) fn ensure_changeable(file: &Metadata) -> io::Result<()> {
    ensure_regular(file)?;
    if file.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is write-protected"));
    }
    Ok(())
}

pub(crate) fn open_to_read(path: &Path) -> io::Result<File> {
    patiently(while_held_open, || attempt(Operation::Open, || File::open(path)))
}

/// A file that is open for reading and writing.
pub(super) struct Opened {
    pub file: File,
    /// Whether other writers are kept out. Not every network file system has locks.
    pub is_locked: bool,
}

/// Opens a file as its only writer, or fails with [`ErrorKind::ResourceBusy`].
pub(super) fn open_to_write(path: &Path, options: &mut OpenOptions) -> io::Result<Opened> {
    let options = system::as_only_writer(options.read(true).write(true));
    let file = attempt(Operation::Open, || options.open(path))
        .map_err(|error| if system::is_held_open(&error) { errors::busy() } else { error })?;
    match attempt(Operation::Lock, || system::try_lock(&file)) {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Err(errors::busy()),
        Err(error) if error.kind() == ErrorKind::PermissionDenied && is_smb(folder_of(path)) => {
            Err(errors::busy())
        }
        locked => Ok(Opened { file, is_locked: locked.is_ok() }),
    }
}

/// Creates a hidden file. Its lock, where there are locks, tells recovery that its writer is alive.
pub(super) fn create_partial(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    system::hidden(system::as_only_writer(options.read(true).write(true).create_new(true)));
    let file = attempt(Operation::Open, || options.open(path))?;
    let _ = attempt(Operation::Lock, || system::try_lock(&file));
    Ok(file)
}

/// Whether `path` still names an open file, which may have been removed or replaced.
pub(super) fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match attempt(Operation::Inspect, || system::identity_at(path)) {
        Err(error) if errors::is_absent(&error) => Ok(false),
        named => Ok(named? == system::identity(file)?),
    }
}

/// Takes a name with an empty file, or fails with [`ErrorKind::AlreadyExists`].
pub(super) fn create_empty(path: &Path) -> io::Result<File> {
    attempt(Operation::Open, || File::create_new(path))
}

/// Reads at a position of its own, so that several threads can share the file.
pub(crate) fn read_exact_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    let mut filled = 0;
    while filled < buffer.len() {
        let at = offset.saturating_add(filled as u64);
        match attempt(Operation::Read, || system::read_at(file, at, &mut buffer[filled..])) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

pub(super) fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    attempt(Operation::Write { file, offset: None, bytes }, || file.write(bytes))
}

pub(super) fn write_all_at(file: &File, mut offset: u64, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let operation = Operation::Write { file, offset: Some(offset), bytes };
        match attempt(operation, || system::write_at(file, offset, bytes)) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(count) => (offset, bytes) = (offset + count as u64, &bytes[count..]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// From file to file, so that the system can copy without our reading.
#[cfg(feature = "archive")]
pub(super) fn copy(mut from: &File, range: std::ops::Range<u64>, mut to: &File) -> io::Result<()> {
    use std::io::{Read, Seek};
    let len = range.end.saturating_sub(range.start);
    from.seek(io::SeekFrom::Start(range.start))?;
    let copied = attempt(Operation::Copy, || io::copy(&mut from.take(len), &mut to))?;
    if copied < len { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
}

pub(super) fn truncate(file: &File, len: u64) -> io::Result<()> {
    attempt(Operation::Truncate, || file.set_len(len))
}

/// Waits until the contents are on the disk, as far as the file system can promise that.
pub(super) fn sync(file: &File) -> io::Result<()> {
    sync_by(file, File::sync_all)
}

/// Like [`sync`], but not for the file's times, which saves most of the wait after a write in place.
#[cfg(feature = "archive")]
pub(super) fn sync_data(file: &File) -> io::Result<()> {
    sync_by(file, File::sync_data)
}

fn sync_by(file: &File, sync: fn(&File) -> io::Result<()>) -> io::Result<()> {
    // macOS asks for F_FULLFSYNC, which SMB shares refuse. A few file systems refuse fsync too.
    match attempt(Operation::Sync, || sync(file)) {
        Err(error) if system::is_unsupported(&error) => {
            unless_unsupported(attempt(Operation::Sync, || system::plain_sync(file)))
        }
        synced => synced,
    }
}

/// Waits until the name of `path` is on the disk. Many file systems cannot, and say so in many
/// ways; the worst outcome then is the old, whole state. Only a failing device is an error.
pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    let folder = attempt(Operation::SyncFolder, || system::open_folder(folder_of(path)));
    match folder.and_then(|folder| sync(&folder)) {
        Err(error) if errors::is_fault(&error) => Err(error),
        _ => Ok(()),
    }
}

/// Drops a synced file from the page cache, where the system can.
pub(super) fn uncache(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(_file, 0, None, rustix::fs::Advice::DontNeed);
}

fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if system::is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Network file systems report failed writes when the file is closed, which dropping it ignores.
pub(super) fn close(file: File) -> io::Result<()> {
    attempt(Operation::Close, || system::close(file))
}

pub(super) fn link(from: &Path, to: &Path) -> io::Result<()> {
    attempt(Operation::Link, || fs::hard_link(from, to))
}

pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    attempt(Operation::Rename { from, to }, || fs::rename(from, to))
}

/// Fails with [`ErrorKind::AlreadyExists`] if `to` is taken. Not every file system can.
pub(super) fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    attempt(Operation::RenameToFreeName, || system::rename_to_free_name(from, to))
}

/// Succeeds if the name is gone afterwards, whoever removed it.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    match patiently(while_held_open, || attempt(Operation::Remove, || fs::remove_file(path))) {
        Err(error) if errors::is_absent(&error) => Ok(()),
        removed => removed,
    }
}
