//! `*` and `?`, which a Windows shell hands to a program as they were typed.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

pub fn is_in(name: &OsStr) -> bool {
    name.as_encoded_bytes().iter().any(|byte| matches!(byte, b'*' | b'?'))
}

/// Whether `name` fits `wanted`, in any case. As in a shell, a wildcard passes over hidden names.
pub fn fits(wanted: &OsStr, name: &OsStr) -> bool {
    let letters = |text: &OsStr| crate::storage::folded(text).chars().collect::<Vec<_>>();
    let (wanted, name) = (letters(wanted), letters(name));
    if name.first() == Some(&'.') && wanted.first() != Some(&'.') {
        return false;
    }
    // On a mismatch the last `*` takes one more letter. No earlier one ever needs to.
    let (mut at, mut matched, mut star) = (0, 0, None);
    while matched < name.len() {
        match (wanted.get(at), star) {
            (Some('*'), _) => (at, star) = (at + 1, Some((at + 1, matched))),
            (Some(&letter), _) if letter == '?' || letter == name[matched] => {
                (at, matched) = (at + 1, matched + 1);
            }
            (_, Some((after, taken))) => {
                (at, matched, star) = (after, taken + 1, Some((after, taken + 1)));
            }
            (_, None) => return false,
        }
    }
    wanted[at..].iter().all(|&letter| letter == '*')
}

/// The paths that fit one with `*` or `?` in any of its parts, in order, as a Unix shell would
/// give them, but in any case. A path that exists, or has no wildcard, stands for itself.
///
/// A last part that is a [`Pattern`](super::Pattern) is kept as it is.
///
/// # Errors
///
/// Whatever listing a folder on the way gives, unless that folder does not exist.
pub fn expand_wildcards(path: impl AsRef<Path>) -> std::io::Result<Vec<PathBuf>> {
    let path = path.as_ref();
    let is_wild = |part: &Component| matches!(part, Component::Normal(name) if is_in(name));
    if !path.components().any(|part| is_wild(&part)) || path.symlink_metadata().is_ok() {
        return Ok(vec![path.to_owned()]);
    }
    let pattern = super::Pattern::parse(path).and(path.file_name());
    let parts = pattern.and(path.parent()).unwrap_or(path).components();
    let mut found = vec![PathBuf::new()];
    for part in parts {
        if !is_wild(&part) {
            found.iter_mut().for_each(|path| path.push(part));
            continue;
        }
        for folder in std::mem::take(&mut found) {
            let listed = super::find::listable(&folder);
            if listed.is_dir() {
                for entry in fs::read_dir(listed)? {
                    let name = entry?.file_name();
                    found.extend(fits(part.as_os_str(), &name).then(|| folder.join(name)));
                }
            }
        }
    }
    let wants_folders =
        pattern.is_some() || path.to_string_lossy().ends_with(std::path::is_separator);
    if wants_folders {
        found.retain(|path| super::find::listable(path).is_dir());
    } else if !path.file_name().is_some_and(is_in) {
        found.retain(|path| path.symlink_metadata().is_ok());
    }
    found.iter_mut().for_each(|path| path.extend(pattern));
    found.sort();
    Ok(found)
}
