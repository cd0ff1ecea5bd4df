//! The frames that an edit is for, found once an interrupted command has been cleared up after.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dpxkit::{sequence, storage};

use super::reel::{self, Frame};
use crate::selection::Selection;
use crate::{paths, terminal};

pub struct Targets {
    /// Each folder's frames. None is empty.
    pub folders: Vec<Vec<Frame>>,
    /// Whether frames were named one by one, and so may be only part of a reel.
    pub are_listed: bool,
}

impl Targets {
    pub fn find(paths: &[PathBuf], recursive: bool) -> Result<Self> {
        let selection = Selection::new(paths, recursive)?;
        selection.warn_of_omissions();
        let mut folders = reel::by_folder(&selection);
        folders.iter_mut().for_each(|frames| take_names_from_disk(frames));
        let are_listed = selection.delivery.reels.iter().any(|reel| selection.is_listed(reel));
        Ok(Self { folders, are_listed })
    }
}

/// Puts back the frames that an interruption left under a hidden name, so that they are found.
pub fn recover(paths: &[PathBuf], recursive: bool) -> Result<()> {
    let mut folders = BTreeSet::new();
    for given in paths {
        let matches = sequence::expand_wildcards(given).unwrap_or_default();
        for path in matches.iter().chain(matches.is_empty().then_some(given)) {
            match path.is_dir() {
                true if recursive => folders.extend(tree(path)),
                true => drop(folders.insert(path.clone())),
                false => folders.extend(path.parent().map(Path::to_owned)),
            }
        }
    }
    // A folder that cannot be listed is reported with the frames.
    for folder in folders.iter().filter(|folder| folder.join(".").read_dir().is_ok()) {
        let recovery = storage::recover(folder).with_context(|| shown(folder))?;
        terminal::warn_of_some(recovery.notes().into_iter());
    }
    Ok(())
}

/// A folder and those under it, the nearest first, without hidden ones and links.
pub fn tree(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut waiting = std::collections::VecDeque::from([folder.to_owned()]);
    std::iter::from_fn(move || {
        let folder = waiting.pop_front()?;
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let inner = entries.filter(|entry| {
            entry.file_type().is_ok_and(|kind| kind.is_dir())
                && !paths::is_hidden(entry.file_name())
        });
        waiting.extend(inner.map(|entry| entry.path()).collect::<BTreeSet<_>>());
        Some(folder)
    })
}

/// A path for people: from the current folder where it lies in that, and never empty.
pub fn shown(path: &Path) -> String {
    let here = storage::real_path(".").unwrap_or_default();
    let path = path.strip_prefix(here).unwrap_or(path);
    if path.as_os_str().is_empty() { ".".to_owned() } else { path.display().to_string() }
}

/// On a disk that folds names, a frame that is rewritten would otherwise be renamed to what the
/// user typed, and `{name}` would stand for that.
fn take_names_from_disk(frames: &mut [Frame]) {
    let (first, name) = (&frames[0].path, frames[0].name());
    let others = [name.to_uppercase(), name.to_lowercase()];
    let is_first = |it: &String| *it != name && storage::same_file(first, first.with_file_name(it));
    if frames.iter().all(|frame| frame.name().is_ascii()) && !others.iter().any(is_first) {
        return;
    }
    let entries = reel::folder(frames).join(".").read_dir().into_iter().flatten().flatten();
    let on_disk: HashMap<String, OsString> =
        entries.map(|entry| (storage::folded(entry.file_name()), entry.file_name())).collect();
    for Frame { path, .. } in frames {
        let real = on_disk.get(&storage::folded(path.file_name().unwrap_or_default()));
        let real = real.map(|name| path.with_file_name(name)).filter(|real| real != path);
        if let Some(real) = real.filter(|real| storage::same_file(real, &*path)) {
            *path = real;
        }
    }
}
