//! Changing a file so that, whenever the work stops, it is wholly old or wholly new.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::edit::splice::Splice;
use crate::{AtomicFile, Source};

/// A kill or a full disk can stop a write between two pages of memory, but not within one.
const PAGE: u64 = 4096;

pub(super) fn fits_in_place(splices: &[Splice]) -> bool {
    let page = splices.first().map(|first| first.offset / PAGE);
    let fits = |splice: &Splice| {
        splice.old.len() == splice.new.len()
            && Some((splice.offset + splice.old.len() as u64).saturating_sub(1) / PAGE) == page
    };
    splices.iter().all(fits)
}

pub(super) fn open_for_writing(path: &Path) -> io::Result<File> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    // The superuser could write anyway, but whoever protected a master meant it.
    if metadata.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is write-protected"));
    }
    File::options().read(true).write(true).open(path)
}

/// Whether `path` still names an open file, which may have been removed or replaced.
pub(super) fn is_at(open: &Metadata, path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|named| identity(&named) == identity(open))
}

#[cfg(unix)]
fn identity(file: &Metadata) -> impl Eq {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

#[cfg(not(unix))]
fn identity(file: &Metadata) -> impl Eq {
    (file.created().ok(), file.len())
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_file: &Metadata) -> bool {
    false
}

/// A frame that is examined and changed through one locked handle, so that no edit under another
/// journal comes between the two.
pub(super) struct Locked<'a> {
    path: &'a Path,
    file: File,
    metadata: Metadata,
}

impl<'a> Locked<'a> {
    pub fn open(path: &'a Path) -> io::Result<Self> {
        // Whoever held the lock may have put a new file in this one's place.
        for _ in 0..8 {
            let file = open_for_writing(path)?;
            // Not every network file system has locks.
            let _ = file.lock();
            let metadata = file.metadata()?;
            if is_at(&metadata, path) {
                return Ok(Self { path, file, metadata });
            }
        }
        Err(changed_meanwhile())
    }

    pub fn write(self, splices: &[Splice]) -> io::Result<()> {
        // Another hard link is often a backup, or a held frame.
        match fits_in_place(splices) && !has_other_names(&self.metadata) {
            true => self.in_place(splices),
            false => self.rewrite(splices),
        }
    }

    fn in_place(mut self, splices: &[Splice]) -> io::Result<()> {
        let (Some(first), Some(last)) = (splices.first(), splices.last()) else { return Ok(()) };
        let mut before = vec![0; (last.offset - first.offset) as usize + last.old.len()];
        self.read_at(first.offset, &mut before)?;
        let mut after = before.clone();
        for splice in splices {
            after[(splice.offset - first.offset) as usize..][..splice.new.len()]
                .copy_from_slice(&splice.new);
        }
        let start = SeekFrom::Start(first.offset);
        self.file.seek(start)?;
        let written = self.file.write(&after)?;
        if written < after.len() {
            self.file.seek(start)?;
            self.file.write_all(&before[..written])?;
            return Err(io::Error::other(
                "only part of the header could be written, and it was put back",
            ));
        }
        self.file.sync_data()
    }

    fn rewrite(mut self, splices: &[Splice]) -> io::Result<()> {
        // A symbolic link stays one.
        let path = fs::canonicalize(self.path)?;
        let mut new = AtomicFile::replace(&path)?;
        let mut kept = 0;
        for splice in splices {
            copy(&mut self.file, kept..splice.offset, &new)?;
            new.write_all(&splice.new)?;
            kept = splice.offset + splice.old.len() as u64;
        }
        copy(&mut self.file, kept..self.metadata.len(), &new)?;
        copy_attributes(&self.file, new.as_file());
        // Other programs take no lock, and the copy would hide what they wrote.
        let (then, now) = (&self.metadata, self.file.metadata()?);
        if !is_at(then, &path)
            || (now.len(), now.modified().ok()) != (then.len(), then.modified().ok())
        {
            return Err(changed_meanwhile());
        }
        // Only Unix is sure to let an open file be replaced.
        #[cfg(not(unix))]
        drop(self.file);
        new.commit_synced()
    }
}

impl Source for Locked<'_> {
    fn size(&self) -> u64 {
        self.metadata.len()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(buffer)
    }
}

fn changed_meanwhile() -> io::Error {
    io::Error::other("left alone: something else is changing the file")
}

/// From file to file, so that the system can copy without our reading.
fn copy(old: &mut File, range: std::ops::Range<u64>, new: &AtomicFile) -> io::Result<()> {
    let len = range.end.saturating_sub(range.start);
    old.seek(SeekFrom::Start(range.start))?;
    match io::copy(&mut old.take(len), &mut new.as_file()) {
        Ok(copied) if copied < len => Err(ErrorKind::UnexpectedEof.into()),
        Ok(_) => Ok(()),
        Err(error) => Err(io::Error::new(
            error.kind(),
            format!("the file is as it was; no new one could be written: {error}"),
        )),
    }
}

/// Access control lists and other tools' labels live in extended attributes. Not every user may
/// set every one.
#[cfg(unix)]
fn copy_attributes(old: &File, new: &File) {
    use xattr::FileExt;
    for name in old.list_xattr().into_iter().flatten() {
        if let Ok(Some(value)) = old.get_xattr(&name) {
            let _ = new.set_xattr(&name, &value);
        }
    }
}

#[cfg(not(unix))]
fn copy_attributes(_old: &File, _new: &File) {}

/// Removes the unfinished copies of frames that a killed edit left.
pub(super) fn remove_leftovers(folder: &Path) {
    for path in
        fs::read_dir(folder.join(".")).into_iter().flatten().flatten().map(|entry| entry.path())
    {
        // The hidden file is ".FRAME.PROCESS.EXTENSION".
        let frame = path
            .file_stem()
            .map(Path::new)
            .and_then(Path::file_stem)
            .and_then(|name| name.to_str()?.strip_prefix('.'));
        if AtomicFile::is_temporary(&path)
            && frame.is_some_and(|frame| folder.join(frame).is_file())
        {
            let _ = fs::remove_file(&path);
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_copy_does_not_hide_what_another_program_wrote() {
        let folder = tempfile::tempdir().unwrap();
        let (path, other) = (folder.path().join("a.dpx"), folder.path().join("other"));
        let growth = [Splice { offset: 1, old: Vec::new(), new: b"+".to_vec() }];
        for written in [&path, &other] {
            fs::write(&path, "ab").unwrap();
            let locked = Locked::open(&path).unwrap();
            fs::write(written, "abc").and_then(|()| fs::rename(written, &path)).unwrap();
            assert!(locked.write(&growth).unwrap_err().to_string().contains("left alone"));
            assert_eq!(fs::read(&path).unwrap(), b"abc");
        }
    }
}
