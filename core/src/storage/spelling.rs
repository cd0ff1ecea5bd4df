//! One file can have many paths: through links, in another case, or with accents composed otherwise.

use std::ffi::OsStr;
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::{disk, system};

/// A text that is equal for names which the disks of Windows or macOS take for one.
///
/// ```
/// use dpxkit::storage::folded;
///
/// assert_eq!(folded("\u{c9}t\u{e9}.DPX"), folded("e\u{301}te\u{301}.dpx"));
/// ```
pub fn folded(name: impl AsRef<OsStr>) -> String {
    let name = name.as_ref().to_string_lossy().to_lowercase();
    if name.is_ascii() { name } else { name.nfc().collect() }
}

/// As [`std::fs::canonicalize`], but on Windows without `\\?\` wherever that changes nothing.
///
/// # Errors
///
/// If `path` leads to nothing.
pub fn real_path(path: impl AsRef<Path>) -> io::Result<PathBuf> {
    system::real_path(path.as_ref())
}

/// A key that a file's hard links and symbolic links share. [`same_file`] is surer for one pair.
///
/// # Errors
///
/// If `path` leads to nothing.
pub fn identity(path: &Path) -> io::Result<impl Eq + Hash + use<>> {
    system::identity_at(path)
}

/// Whether two paths lead to one existing file or folder, be it through links or because the disk
/// ignores letter case.
pub fn same_file(one: impl AsRef<Path>, other: impl AsRef<Path>) -> bool {
    let (one, other) = (one.as_ref(), other.as_ref());
    match (system::identity_at(one), system::identity_at(other)) {
        // An SMB client may give one file a different number for each spelling of its path.
        (Ok(a), Ok(b)) => a == b || are_spellings_of_one_path(one, other).unwrap_or(false),
        _ => false,
    }
}

/// Whether two existing paths are [`folded`] alike, and no folder lists both spellings.
pub(super) fn are_spellings_of_one_path(one: &Path, other: &Path) -> io::Result<bool> {
    let (one, other) = (real_path(one)?, real_path(other)?);
    if folded(&one) != folded(&other) {
        return Ok(false);
    }
    for (one, other) in one.ancestors().zip(other.ancestors()) {
        let spellings = [one.file_name(), other.file_name()];
        if spellings[0] != spellings[1] {
            let names = disk::folder_of(one).read_dir()?.flatten().map(|entry| entry.file_name());
            if names.filter(|name| spellings.contains(&Some(name))).count() == 2 {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
