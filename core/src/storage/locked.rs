//! Changing an existing file so that, whenever the work stops, it is wholly old or wholly new.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::names::{self, Role};
use super::publish::Ready;
use super::{AtomicFile, disk, errors, system};
use crate::Source;

/// About half a minute: another edit may be copying a large frame over a slow network.
const PAUSES_FOR_LOCK: u32 = 30;

/// Makes sure that a file may be changed, without changing it.
pub(crate) fn ensure_editable(path: &Path) -> io::Result<()> {
    disk::ensure_changeable(&fs::metadata(path)?)?;
    unless_held_open(|| File::options().write(true).open(path).map(drop))
}

/// The same for a change that puts a new file in its place.
pub(crate) fn ensure_replaceable(path: &Path) -> io::Result<()> {
    ensure_editable(path).and_then(|()| unless_held_open(|| system::ensure_replaceable(path)))
}

fn unless_held_open(open: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    disk::patiently(disk::while_held_open, open).map_err(|error| {
        match system::is_held_open(&error) {
            true => io::Error::new(error.kind(), errors::cause(&error)),
            false => error,
        }
    })
}

/// A file that is examined and changed through one locked handle, so that no other edit comes
/// between the two.
pub(crate) struct LockedFile {
    /// Where a symbolic link leads, so that the link stays one.
    path: PathBuf,
    file: File,
    metadata: Metadata,
}

/// A piece of a file's new contents.
pub(crate) enum Piece<'a> {
    Kept(Range<u64>),
    New(&'a [u8]),
}

impl LockedFile {
    /// Waits for other edits of the file.
    pub fn open(path: &Path) -> io::Result<Self> {
        let is_busy = |error: &io::Error| error.kind() == ErrorKind::ResourceBusy;
        let pauses_for = |error: &io::Error| if is_busy(error) { PAUSES_FOR_LOCK } else { 0 };
        let path = if path.is_symlink() { system::real_path(path)? } else { path.to_owned() };
        disk::patiently(pauses_for, || {
            disk::ensure_changeable(&fs::metadata(&path)?)?;
            let file = disk::open_to_write(&path, &mut File::options())?.file;
            let metadata = file.metadata()?;
            // Whoever held the lock may be about to replace the file, or have done so.
            let successor = Role::New.path(&path, &names::stamp(Some(&metadata)));
            if disk::inspect(&successor)?.is_some() || !disk::is_at(&file, &path)? {
                return Err(errors::busy());
            }
            Ok(Self { path: path.clone(), file, metadata })
        })
    }

    /// Whether the file has other hard links, which a write in place would change too.
    pub fn has_other_names(&self) -> io::Result<bool> {
        Ok(system::link_count(&self.file)? > 1)
    }

    /// Writes `new` over `old`, which is at `offset` and as long. A failed write is taken back.
    pub fn overwrite(self, offset: u64, old: &[u8], new: &[u8]) -> io::Result<()> {
        let failed = |error: io::Error| errors::fault(error.kind(), errors::cause(&error));
        if let Err(error) = disk::write_all_at(&self.file, offset, new) {
            let _ = disk::write_all_at(&self.file, offset, old);
            return Err(failed(error));
        }
        disk::sync_data(&self.file).and_then(|()| disk::close(self.file)).map_err(failed)
    }

    /// Puts a new file, made of these pieces, in this one's place.
    pub fn rewrite<'a>(self, pieces: impl IntoIterator<Item = Piece<'a>>) -> io::Result<()> {
        let Self { path, file, metadata } = self;
        let mut new = AtomicFile::replace(&path)?;
        for piece in pieces {
            match piece {
                Piece::Kept(range) => {
                    disk::copy(&file, range, &new.file).map_err(errors::not_written)?
                }
                Piece::New(bytes) => new.write_all(bytes)?,
            }
        }
        disk::sync(&new.file).map_err(errors::not_written)?;
        let finished = new.close()?;
        // Other programs take no lock, and the copy would hide what they wrote.
        let now = file.metadata()?;
        if !disk::is_at(&file, &path)?
            || (now.len(), now.modified().ok()) != (metadata.len(), metadata.modified().ok())
        {
            return Err(io::Error::other("left alone: something else is changing the file"));
        }
        // The file must be closed before it is replaced. Its successor's name takes over from the lock.
        let ready = Ready::mark(&finished.0, &path, Some(&now))?;
        drop(file);
        ready.replace()?;
        disk::sync_folder_of(&path)
    }
}

impl Source for LockedFile {
    fn size(&self) -> u64 {
        self.metadata.len()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        disk::read_exact_at(&self.file, offset, buffer)
    }
}
