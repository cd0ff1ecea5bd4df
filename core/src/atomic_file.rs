//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

const TEMPORARY_EXTENSION: &str = "dpxkit-partial";

/// A file that gets its name only when it is complete.
///
/// Writing goes, unbuffered, to a hidden file in the same folder, which
/// [`commit`](Self::commit) renames and dropping removes. As in `std::fs`, errors do not repeat
/// the path.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.txt");
/// let mut file = dpxkit::AtomicFile::create(&path)?;
/// file.write_all(b"reel 1")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert!(dpxkit::AtomicFile::create(&path).is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    // Declared first, so that it is closed before its name is removed.
    file: File,
    temporary: Temporary,
    destination: PathBuf,
    may_replace: bool,
}

#[derive(Debug)]
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl AtomicFile {
    /// Starts a file that will never replace another.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::AlreadyExists`] if `path` is taken. Committing gives the same if it has been
    /// taken since.
    pub fn create(path: impl AsRef<Path>) -> io::Result<AtomicFile> {
        if path.as_ref().symlink_metadata().is_ok() {
            return Err(already_exists());
        }
        AtomicFile::start(path.as_ref(), false)
    }

    /// Starts a file that will replace the one at `path`, if any, and take over its permissions.
    ///
    /// A symbolic link is itself replaced; canonicalize `path` to replace what it points to.
    ///
    /// # Errors
    ///
    /// Refuses to replace a write-protected file, a folder or a device.
    pub fn replace(path: impl AsRef<Path>) -> io::Result<AtomicFile> {
        let old = path.as_ref().symlink_metadata().ok().filter(|old| !old.is_symlink());
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is write-protected"));
        }
        let new = AtomicFile::start(path.as_ref(), true)?;
        if let Some(old) = old {
            inherit(&new.file, &old);
        }
        Ok(new)
    }

    fn start(destination: &Path, may_replace: bool) -> io::Result<AtomicFile> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let no_name = || io::Error::new(ErrorKind::InvalidInput, "the path has no file name");
        let name = destination.file_name().ok_or_else(no_name)?.to_string_lossy();
        // Short enough to leave room for the rest within a file system's 255 bytes.
        let name = &name[..name.floor_char_boundary(180)];
        loop {
            let (process, count) = (std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
            let path = destination
                .with_file_name(format!(".{name}.{process}-{count}.{TEMPORARY_EXTENSION}"));
            match File::options().read(true).write(true).create_new(true).open(&path) {
                Ok(file) => {
                    let (temporary, destination) = (Temporary(path), destination.to_owned());
                    return Ok(AtomicFile { file, temporary, destination, may_replace });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(explain(error)),
            }
        }
    }

    /// Whether `path` is named like the hidden file, which a killed process leaves behind.
    #[cfg(any(feature = "archive", test))]
    pub(crate) fn is_temporary(path: impl AsRef<Path>) -> bool {
        path.as_ref().extension().is_some_and(|extension| extension == TEMPORARY_EXTENSION)
    }

    /// The hidden file, open for reading and writing.
    #[cfg(feature = "archive")]
    pub(crate) fn as_file(&self) -> &File {
        &self.file
    }

    /// Gives the file its name.
    pub fn commit(self) -> io::Result<()> {
        let AtomicFile { file, temporary, destination, may_replace } = self;
        drop(file);
        if may_replace {
            fs::rename(&temporary.0, &destination).map_err(explain)
        } else {
            claim(&temporary.0, &destination).map_err(explain)
        }
    }

    /// Waits until the contents are on the disk, then gives the file its name, so that not even a
    /// power cut leaves part of it.
    pub fn commit_synced(self) -> io::Result<()> {
        self.file.sync_all().map_err(explain)?;
        let folder = self.destination.with_file_name(".");
        self.commit()?;
        // Some systems cannot sync a folder. The worst outcome then is the old, whole, state.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Names the file without replacing another: unlike a rename, making a link fails if the name is
/// taken.
fn claim(temporary: &Path, destination: &Path) -> io::Result<()> {
    match fs::hard_link(temporary, destination) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => reserve(temporary, destination),
        linked => linked,
    }
}

/// For exFAT and the network shares that have no links: takes the name with an empty file first.
fn reserve(temporary: &Path, destination: &Path) -> io::Result<()> {
    File::create_new(destination)?;
    fs::rename(temporary, destination).inspect_err(|_| drop(fs::remove_file(destination)))
}

/// Not every user may give a file away, and not every file system has permissions.
fn inherit(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    let _ = file.set_permissions(old.permissions());
}

fn already_exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "the file already exists")
}

fn explain(error: io::Error) -> io::Error {
    let cause = match error.kind() {
        ErrorKind::AlreadyExists => return already_exists(),
        ErrorKind::StorageFull => "the disk is full",
        ErrorKind::QuotaExceeded => "the disk quota is used up",
        ErrorKind::FileTooLarge => "the file is larger than the system allows",
        _ => return error,
    };
    io::Error::new(error.kind(), format!("{cause}, so the file was not written"))
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(explain)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sequence::{DPX, Sequence};

    fn listing(folder: &Path) -> Vec<PathBuf> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
    }

    #[test]
    fn an_unfinished_file_is_no_frame_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let name = format!("{}.0001.dpx", "é".repeat(120));
        let mut file = AtomicFile::create(folder.path().join(name)).unwrap();
        file.write_all(b"half").unwrap();
        assert!(AtomicFile::is_temporary(&listing(folder.path())[0]));
        assert!(Sequence::find(folder.path(), DPX).is_err());
        drop(file);
        assert!(listing(folder.path()).is_empty());
    }

    #[test]
    fn of_two_writers_the_first_to_commit_wins() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.dpx");
        let [mut first, mut second] = [(); 2].map(|()| AtomicFile::create(&path).unwrap());
        first.write_all(b"first").unwrap();
        second.write_all(b"second").unwrap();
        first.commit_synced().unwrap();
        let without_links = reserve(&second.temporary.0, &path);
        assert_eq!(without_links.unwrap_err().kind(), ErrorKind::AlreadyExists);
        assert_eq!(second.commit().unwrap_err().kind(), ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"first");
        assert_eq!(listing(folder.path()), [path]);
    }

    #[cfg(unix)]
    #[test]
    fn replacing_keeps_permissions_and_respects_write_protection() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.dpx");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let mut file = AtomicFile::replace(&path).unwrap();
        file.write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        file.commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);

        fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
        assert_eq!(AtomicFile::replace(&path).unwrap_err().kind(), ErrorKind::PermissionDenied);
        assert_eq!(AtomicFile::replace(folder.path()).unwrap_err().kind(), ErrorKind::InvalidInput);
    }

    #[test]
    fn a_full_disk_is_named() {
        assert!(explain(ErrorKind::StorageFull.into()).to_string().contains("the disk is full"));
    }
}
