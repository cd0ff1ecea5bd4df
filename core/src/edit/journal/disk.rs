//! Changing a file so that, whenever the work stops, it is wholly old or wholly new.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::edit::Splice;
use crate::{AtomicFile, Error, Result};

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

/// Fails for a file that may not be written. Gives its device and inode, where there are such.
pub(super) fn writable_identity(path: &Path) -> Result<Option<(u64, u64)>> {
    let metadata = open_for_writing(path)?.metadata()?;
    #[cfg(unix)]
    return Ok(Some((
        std::os::unix::fs::MetadataExt::dev(&metadata),
        std::os::unix::fs::MetadataExt::ino(&metadata),
    )));
    #[cfg(not(unix))]
    Ok(Some(metadata).and(None))
}

fn open_for_writing(path: &Path) -> io::Result<File> {
    // The superuser could write anyway, but whoever protected a master meant it.
    if fs::metadata(path)?.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is write-protected"));
    }
    File::options().read(true).write(true).open(path)
}

pub(super) fn write(path: &Path, splices: &[Splice]) -> Result<()> {
    let written =
        if fits_in_place(splices) { in_place(path, splices) } else { rewrite(path, splices) };
    written.map_err(Error::from)
}

fn in_place(path: &Path, splices: &[Splice]) -> io::Result<()> {
    let (Some(first), Some(last)) = (splices.first(), splices.last()) else { return Ok(()) };
    let mut file = open_for_writing(path)?;
    let start = SeekFrom::Start(first.offset);
    let mut before = vec![0; (last.offset - first.offset) as usize + last.old.len()];
    file.seek(start)?;
    file.read_exact(&mut before)?;
    let mut after = before.clone();
    for splice in splices {
        after[(splice.offset - first.offset) as usize..][..splice.new.len()]
            .copy_from_slice(&splice.new);
    }
    file.seek(start)?;
    let written = file.write(&after)?;
    if written < after.len() {
        file.seek(start)?;
        file.write_all(&before[..written])?;
        return Err(io::Error::other(
            "only part of the header could be written, and it was put back",
        ));
    }
    file.sync_data()
}

fn rewrite(path: &Path, splices: &[Splice]) -> io::Result<()> {
    // A link stays a link.
    let path = fs::canonicalize(path)?;
    let mut old = File::open(&path)?;
    let size = old.metadata()?.len();
    let mut new = AtomicFile::replace(&path)?;
    let mut kept = 0;
    for splice in splices {
        copy(&mut old, kept..splice.offset, &new)?;
        new.write_all(&splice.new)?;
        kept = splice.offset + splice.old.len() as u64;
    }
    copy(&mut old, kept..size, &new)?;
    copy_attributes(&old, new.as_file());
    drop(old);
    new.commit_synced()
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
