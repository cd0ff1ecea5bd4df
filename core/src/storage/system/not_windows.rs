//! What every system but Windows does alike.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// The dot at the start of the name hides the file.
pub fn hidden(options: &mut OpenOptions) -> &mut OpenOptions {
    options
}

pub fn reveal(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// [`try_lock`] keeps other writers out.
pub fn as_only_writer(options: &mut OpenOptions) -> &mut OpenOptions {
    options
}

pub fn try_lock(file: &File) -> io::Result<()> {
    Ok(file.try_lock()?)
}

pub fn open_folder(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}

/// A file that is open elsewhere can be replaced.
#[cfg(feature = "archive")]
pub fn ensure_replaceable(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// A rename is all that there is.
pub fn replace_natively(_new: &Path, _old: &Path, _aside: &Path) -> Option<io::Result<()>> {
    None
}
