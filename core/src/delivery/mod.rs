//! A folder tree as it arrives from a lab: reels, their sound, checksum files and the rest.
//!
//! It is worked out from names alone, so that the command, a master and the browser agree.
//!
//! ```
//! use dpxkit::delivery::Delivery;
//!
//! let delivery = Delivery::from_names([
//!     "film/reel1/s.0001.dpx",
//!     "film/reel1/s.0002 (1).dpx",
//!     "film/reel2/s.0001.dpx",
//!     "film/audio/Film_R02.wav",
//! ]);
//! assert_eq!(delivery.reels.len(), 2);
//! assert!(delivery.reels[0].sounds.is_empty());
//! assert!(delivery.reels[1].sounds[0].ends_with("Film_R02.wav"));
//! assert!(delivery.strays[0].path.ends_with("s.0002 (1).dpx"));
//! ```

mod folder;
mod pairing;
#[cfg(test)]
mod tests;
#[cfg(feature = "fs")]
mod walk;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use folder::Folder;
#[cfg(feature = "archive")]
pub(crate) use folder::is_checksum_file;
#[cfg(feature = "fs")]
pub use walk::belongs_to_system;

use crate::sequence::{Sequence, name};

/// The files of a tree, sorted by what they are for. Each file is in exactly one of `reels`,
/// `sounds`, `manifests`, `sidecars`, `strays` and `others`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Delivery {
    /// The sequences of DPX and Cineon files, and the stills, folder by folder.
    pub reels: Vec<Reel>,
    /// Every WAV file. Each is also named by a reel, or in `unpaired`.
    pub sounds: Vec<PathBuf>,
    /// The WAV files whose names do not tell which reel they belong to.
    pub unpaired: Vec<Unpaired>,
    /// Files that list checksums, such as `checksums.md5` and BagIt's `manifest-sha256.txt`.
    pub manifests: Vec<PathBuf>,
    /// Files that hold the checksum of one frame, and are named after it: `s.0001.dpx.md5`.
    pub sidecars: Vec<PathBuf>,
    /// Copies and leftovers of frames.
    pub strays: Vec<Stray>,
    /// All other files. Hidden files, and all that is in a hidden folder, are among them.
    pub others: Vec<PathBuf>,
    /// Folders with nothing in them. Only a walk of the disk finds these.
    pub empty_folders: Vec<PathBuf>,
    /// Folders that a walk of the disk did not look into.
    pub skipped: Vec<Skipped>,
}

/// A sequence of frames, with the files that belong to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reel {
    /// Its frames.
    pub sequence: Sequence,
    /// The WAV files that clearly belong to it: a mix, or one file for each channel.
    pub sounds: Vec<PathBuf>,
    /// The manifests that, by where they lie, may list its frames.
    pub manifests: Vec<PathBuf>,
}

/// A WAV file that could belong to several reels, or to none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unpaired {
    /// Where it is.
    pub path: PathBuf,
    /// The reels that it could belong to, as indexes into [`Delivery::reels`].
    pub candidates: Vec<usize>,
}

/// A file that is named after a frame but is not one, such as `s.0003 (1).dpx` or
/// `s.0003.dpx.part`. The frame itself may be missing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stray {
    /// Where it is.
    pub path: PathBuf,
    /// The reel that it is named after, as an index into [`Delivery::reels`].
    pub reel: usize,
    /// Whether it still has a picture's extension.
    pub is_picture: bool,
}

/// A folder whose contents are not part of a [`Delivery`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    /// Where it is.
    pub path: PathBuf,
    /// Why it was left out.
    pub reason: SkipReason,
}

/// Why a folder was not looked into.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkipReason {
    /// Only the folder above it was asked for.
    Subfolder,
    /// It is a link, which may lead out of the tree or round in a circle.
    Link,
    /// Listing it failed, for this cause.
    Unreadable(String),
}

impl Delivery {
    /// Sorts the paths of files, given in any order.
    pub fn from_names<P: AsRef<Path>>(names: impl IntoIterator<Item = P>) -> Delivery {
        let mut folders: BTreeMap<Vec<u8>, Folder> = BTreeMap::new();
        for path in names {
            let path = name::bytes(path.as_ref());
            folders.entry(path[..name::start(path)].to_vec()).or_default().push(path);
        }
        // Only folders within the delivery can hide anything: it may itself lie in a hidden one.
        let (first, last) = (folders.keys().next(), folders.keys().next_back());
        let root = first.zip(last).map_or(0, |(a, b)| pairing::shared_folder(a, b).len());
        let mut delivery = Delivery::default();
        for (path, folder) in folders {
            let mut parts = path[root..].split(|&byte| name::is_separator(byte));
            let is_hidden = parts.any(folder::is_hidden);
            delivery.append(folder.finish(is_hidden));
        }
        delivery.paired()
    }

    /// Several parts as one delivery, in which a part's sound may belong to another's reel.
    pub fn join(parts: impl IntoIterator<Item = Delivery>) -> Delivery {
        let mut whole = Delivery::default();
        parts.into_iter().for_each(|part| whole.append(part));
        whole.paired()
    }

    /// The working files that an interrupted write has left. Each may be the only copy of a frame.
    pub fn interrupted_writes(&self) -> impl Iterator<Item = &PathBuf> {
        let is_whole =
            |path: &&PathBuf| name::has_extension(name::bytes(path), &["dpxkit-new", "dpxkit-old"]);
        self.others.iter().filter(is_whole).filter(|path| !name::is_apple_double(name::bytes(path)))
    }

    /// Every file.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> + '_ {
        let sequences = self.reels.iter().map(|reel| &reel.sequence);
        let frames = sequences.flat_map(|it| it.frames().chain(it.duplicates()));
        let strays = self.strays.iter().map(|stray| &stray.path);
        let rest = [&self.sounds, &self.manifests, &self.sidecars, &self.others];
        frames.map(|frame| frame.path).chain(strays.chain(rest.into_iter().flatten()).cloned())
    }

    fn append(&mut self, mut part: Delivery) {
        part.strays.iter_mut().for_each(|stray| stray.reel += self.reels.len());
        self.reels.append(&mut part.reels);
        self.sounds.append(&mut part.sounds);
        self.manifests.append(&mut part.manifests);
        self.sidecars.append(&mut part.sidecars);
        self.strays.append(&mut part.strays);
        self.others.append(&mut part.others);
        self.empty_folders.append(&mut part.empty_folders);
        self.skipped.append(&mut part.skipped);
    }
}

/// A delivery of one reel and nothing else.
impl From<Sequence> for Delivery {
    fn from(sequence: Sequence) -> Self {
        Delivery { reels: vec![Reel::of(sequence)], ..Delivery::default() }
    }
}

impl Reel {
    fn of(sequence: Sequence) -> Reel {
        Reel { sequence, sounds: Vec::new(), manifests: Vec::new() }
    }

    /// What to call it: its pattern, or its path if it is one file.
    pub fn name(&self) -> String {
        match self.sequence.len() + self.sequence.duplicates().len() {
            1 => self.sequence.first().path.display().to_string(),
            _ => self.sequence.to_string(),
        }
    }

    /// The folder that its frames are in; empty for the current one.
    pub fn folder(&self) -> PathBuf {
        self.sequence.folder()
    }

    /// Whether it is one picture without a frame number, such as `poster.dpx`.
    pub fn is_still(&self) -> bool {
        self.sequence.pattern().is_none()
    }
}

impl fmt::Display for Unpaired {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.display();
        match self.candidates.len() {
            0 => write!(formatter, "{path}: no reel was found for this sound"),
            reels => write!(formatter, "{path}: this sound could belong to any of {reels} reels"),
        }
    }
}

impl fmt::Display for Stray {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}: a stray, named after a frame but not in its reel",
            self.path.display()
        )
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: ", self.path.display())?;
        match &self.reason {
            SkipReason::Subfolder => formatter.write_str("a folder below the one given"),
            SkipReason::Link => formatter.write_str("a link to a folder, which is not followed"),
            SkipReason::Unreadable(cause) => write!(formatter, "cannot be listed: {cause}"),
        }
    }
}
