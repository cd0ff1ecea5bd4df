//! Remembers which frames a folder holds, since every action asks and a reel has 100,000.
//!
//! The memory is shared by all instances: MLT makes a new one for each frame.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use dpxkit::sequence::Sequence;

use crate::ofx::{Failure, Result};

const MOST_REMEMBERED: usize = 256;

struct Listing {
    path: PathBuf,
    folder_modified: Option<SystemTime>,
    sequence: Arc<Sequence>,
}

/// The newest last.
static LISTINGS: Mutex<Vec<Listing>> = Mutex::new(Vec::new());

/// The sequence that a frame, a folder or a pattern stands for, listed anew if its folder changed.
pub fn sequence(path: &Path) -> Result<Arc<Sequence>> {
    let folder_modified = folder_of(path).metadata().and_then(|folder| folder.modified()).ok();
    let is_current =
        |known: &&Listing| known.path == path && known.folder_modified == folder_modified;
    if let Some(known) = listings().iter().find(is_current) {
        return Ok(known.sequence.clone());
    }
    // Without the lock, so that one slow server does not hold up every reader.
    let sequence = Sequence::open(path).map_err(|cause| Failure::in_file(path, cause))?;
    let sequence = Arc::new(sequence);
    let mut listings = listings();
    listings.retain(|known| known.path != path);
    if listings.len() == MOST_REMEMBERED {
        listings.remove(0);
    }
    listings.push(Listing { path: path.to_owned(), folder_modified, sequence: sequence.clone() });
    Ok(sequence)
}

pub fn forget(path: &Path) {
    listings().retain(|known| known.path != path);
}

pub fn forget_all() {
    *listings() = Vec::new();
}

fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    if path.is_dir() { path } else { parent.unwrap_or(Path::new(".")) }
}

fn listings() -> MutexGuard<'static, Vec<Listing>> {
    LISTINGS.lock().unwrap_or_else(PoisonError::into_inner)
}
