//! Names inside a master: bytes, relative, with `/` between folders.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::path::{Component, Path, PathBuf};

use dpxkit::storage::folded;

use crate::error::{Error, Result};

/// The stored form of a relative path.
pub fn to_stored(path: &Path) -> Result<Vec<u8>> {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.as_encoded_bytes()),
            Component::CurDir => {}
            _ => return Err(Error::usage("a name in a master must be relative").about(path)),
        }
    }
    if parts.is_empty() {
        return Err(Error::usage("a file in a master needs a name"));
    }
    Ok(parts.join(&b'/'))
}

/// A stored name for showing and comparing. It may lead anywhere: see [`vetted`].
pub fn to_path(name: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(name).into_owned().into();
}

/// A stored name as a path that stays inside the folder that it is joined to.
pub fn vetted(name: &[u8]) -> Result<PathBuf> {
    let refuse = |why| Err(Error::invalid(why).about(to_path(name)));
    let mut path = PathBuf::new();
    for part in name.split(|&byte| byte == b'/') {
        if matches!(part, b"" | b"..") || part.contains(&0) {
            return refuse("this name could lead outside the output folder");
        }
        if cfg!(windows) && !suits_windows(part) {
            return refuse("Windows cannot give a file this name");
        }
        if part != b"." {
            path.push(to_path(part));
        }
    }
    if path.as_os_str().is_empty() { refuse("this is not the name of a file") } else { Ok(path) }
}

/// The names that are one file with another on most disks of Windows or macOS, [`folded`].
pub fn twins(names: impl Iterator<Item = impl AsRef<Path>>) -> HashSet<String> {
    let names = names.map(|name| folded(name.as_ref()));
    let (hasher, mut seen) = (RandomState::new(), HashSet::new());
    names.filter(|name| !seen.insert(hasher.hash_one(name))).collect()
}

/// Windows reads `\` and `:` as parts of a path, drops a final dot or space, and opens a device
/// for names such as `NUL.dpx`.
pub fn suits_windows(part: &[u8]) -> bool {
    let Ok(part) = str::from_utf8(part) else { return false };
    let stem = part.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_port = ["COM", "LPT"]
        .iter()
        .filter_map(|port| stem.strip_prefix(port))
        .any(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric));
    let is_device = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str());
    let is_special = |character: char| character < ' ' || r#"\:*?"<>|"#.contains(character);
    part == "."
        || !(is_port || is_device || part.contains(is_special) || part.ends_with(['.', ' ']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_leave_the_folder_are_refused() {
        for name in ["", ".", "/etc/passwd", "../a", "a/../../b", "a/..", "a//b", "a/", "a\0b"] {
            assert!(vetted(name.as_bytes()).is_err(), "{name:?}");
        }
        assert_eq!(vetted(b"./a/..b/c").unwrap(), Path::new("a/..b/c"));
    }

    #[test]
    fn names_that_mean_something_else_to_windows_are_known() {
        for part in [r"..\a", "C:a", "a:stream", "nul", "COM1.dpx", "Aux .x", "a.", ".. "] {
            assert!(!suits_windows(part.as_bytes()), "{part:?}");
        }
        for part in ["scan.0001.dpx", "console", "COM10", ".hidden", "bobine é"] {
            assert!(suits_windows(part.as_bytes()), "{part:?}");
        }
    }
}
