//! Deliveries on disk.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Delivery, Folder, SkipReason, Skipped, folder};
use crate::sequence::find::listable;
use crate::sequence::name;

impl Delivery {
    /// Everything in and under `folder`. Links to folders, and folders that cannot be listed, are
    /// named in [`skipped`](Self::skipped).
    ///
    /// # Errors
    ///
    /// Whatever listing `folder` itself gives. As in `std::fs`, the message does not repeat it.
    pub fn find(folder: impl AsRef<Path>) -> io::Result<Delivery> {
        let (mut whole, mut waiting) = list(folder.as_ref(), false)?;
        while let Some((path, is_hidden)) = waiting.pop() {
            match list(&path, is_hidden) {
                Ok((part, subfolders)) => {
                    whole.append(part);
                    waiting.extend(subfolders);
                }
                // At the top of a drive they are there for any user, and few may look inside.
                Err(_) if path.strip_prefix(&folder).is_ok_and(belongs_to_system) => {}
                Err(cause) => {
                    let reason = SkipReason::Unreadable(cause.to_string());
                    whole.skipped.push(Skipped { path, reason });
                }
            }
        }
        Ok(whole.paired())
    }

    /// The files of `folder` itself. The folders in it, unless they are hidden, are named in
    /// [`skipped`](Self::skipped).
    ///
    /// # Errors
    ///
    /// Whatever listing `folder` gives. As in `std::fs`, the message does not repeat it.
    pub fn find_here(folder: impl AsRef<Path>) -> io::Result<Delivery> {
        let (mut here, subfolders) = list(folder.as_ref(), false)?;
        let shown = subfolders.into_iter().rev().filter(|(_, is_hidden)| !is_hidden);
        here.skipped.extend(shown.map(|(path, _)| Skipped { path, reason: SkipReason::Subfolder }));
        Ok(here.paired())
    }
}

/// One folder's files, and its subfolders from last to first, each with whether it is hidden.
fn list(path: &Path, is_hidden: bool) -> io::Result<(Delivery, Vec<(PathBuf, bool)>)> {
    let (mut files, mut subfolders, mut links) = (Folder::default(), Vec::new(), Vec::new());
    let mut is_empty = true;
    for entry in fs::read_dir(listable(path))? {
        let entry = entry?;
        let (kind, own_name) = (entry.file_type()?, entry.file_name());
        let entry = path.join(&own_name);
        is_empty = false;
        if own_name == "lost+found" && fs::read_dir(&entry).is_err() {
            // It is at the top of every ext4 disk, for the superuser alone.
        } else if kind.is_dir() {
            subfolders.push((entry, is_hidden || folder::is_hidden(own_name.as_encoded_bytes())));
        } else if kind.is_symlink() && entry.is_dir() {
            links.push(entry);
        } else {
            files.push(name::bytes(&entry));
        }
    }
    let mut delivery = files.finish(is_hidden);
    delivery.empty_folders.extend(is_empty.then(|| path.to_owned()));
    links.sort();
    delivery
        .skipped
        .extend(links.into_iter().map(|path| Skipped { path, reason: SkipReason::Link }));
    subfolders.sort_by(|a, b| b.cmp(a));
    Ok((delivery, subfolders))
}

/// Whether a relative path is, or leads through, what a system or a file manager makes and changes
/// unasked: `Thumbs.db`, `.DS_Store`, `System Volume Information`, a trash and their like.
pub fn belongs_to_system(path: impl AsRef<Path>) -> bool {
    path.as_ref().iter().any(|part| folder::is_the_systems(part.as_encoded_bytes()))
}
