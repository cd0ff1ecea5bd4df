//! The checksums that an edit would make stale, and their new values.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::record::{Record, Sum};
use crate::checksums::{self, Algorithm, Covering};
use crate::edit::splice::Spliced;
use crate::{Error, FileSource, Reason, Result, Source, storage};

/// Where some frames' whole-file checksums are listed: in manifests beside or above them, in
/// BagIt's, or in a file beside each frame.
///
/// An edit makes these stale. To have it update them, and an undo restore them, pass each
/// [`Record`] through [`add_sums`](Self::add_sums) before it is staged.
#[derive(Debug, Default)]
pub struct Listings {
    files: Vec<PathBuf>,
    /// For each frame.
    listed: Vec<Vec<Listed>>,
    unreadable: Vec<Error>,
}

#[derive(Clone, Debug)]
struct Listed {
    /// An index into the files.
    file: usize,
    algorithm: Algorithm,
    digest: String,
}

/// Like [`checksums::covering`], but a symbolic link also stands for the file that it leads to,
/// since that is what an edit changes.
pub(super) fn covering_frames<P: AsRef<Path>>(
    frames: &[P],
) -> impl Iterator<Item = Result<Covering>> + use<P> {
    let own = frames.iter().map(|frame| frame.as_ref().to_owned()).enumerate();
    let links = own.clone().filter(|(_, path)| path.is_symlink());
    let targets = links.filter_map(|(frame, link)| Some((frame, storage::real_path(link).ok()?)));
    // Of two equal paths the later one counts, so a target that is a frame itself stays that frame.
    let (owners, paths): (Vec<usize>, Vec<PathBuf>) = targets.chain(own).unzip();
    checksums::covering(&paths).map(move |covering| {
        let mut covering = covering?;
        covering.entries.iter_mut().for_each(|(_, file)| *file = owners[*file]);
        Ok(covering)
    })
}

impl Listings {
    /// Finds and reads the checksum files that list any of these frames.
    pub fn of(frames: &[impl AsRef<Path>]) -> Self {
        let mut listings = Self { listed: vec![Vec::new(); frames.len()], ..Self::default() };
        for covering in covering_frames(frames) {
            match covering {
                // An edit leaves the hashes of the image data as they are.
                Ok(covering) if covering.file.is_of_image_data() => {}
                Ok(covering) => {
                    for &(entry, frame) in &covering.entries {
                        let entry = &covering.file.entries()[entry];
                        let (file, digest) = (listings.files.len(), entry.digest.clone());
                        let listed = Listed { file, algorithm: entry.algorithm, digest };
                        listings.listed[frame].push(listed);
                    }
                    listings.files.push(covering.file.path().to_owned());
                }
                Err(error) => listings.unreadable.push(error),
            }
        }
        listings
    }

    /// The checksum files that list any of the frames at these indexes, by absolute path.
    pub fn files_listing(&self, frames: impl IntoIterator<Item = usize>) -> Vec<&Path> {
        let listed = frames.into_iter().filter_map(|frame| self.listed.get(frame)).flatten();
        let files: BTreeSet<usize> = listed.map(|listed| listed.file).collect();
        files.into_iter().map(|file| self.files[file].as_path()).collect()
    }

    /// The checksum files beside the frames that could not be read.
    pub fn unreadable(&self) -> &[Error] {
        &self.unreadable
    }

    /// Verifies the listed checksums of the frame at `index`, and adds to its record what they
    /// will be. This reads the whole file, unless the record changes nothing.
    ///
    /// # Errors
    ///
    /// If a checksum file cannot be written, or the frame does not have its checksum
    /// ([`Reason::FileChanged`]): a new one would hide the damage.
    pub fn add_sums(&self, index: usize, file: &FileSource, record: &mut Record) -> Result<()> {
        let listed = self.listed.get(index).map_or(&[][..], Vec::as_slice);
        if listed.is_empty() || record.splices.is_empty() {
            return Ok(());
        }
        let algorithms: BTreeSet<Algorithm> = listed.iter().map(|it| it.algorithm).collect();
        let algorithms: Vec<Algorithm> = algorithms.into_iter().collect();
        let old = Algorithm::digests(&algorithms, file)?;
        for Listed { file: list, algorithm, digest } in listed {
            let list = &self.files[*list];
            storage::ensure_replaceable(list)
                .map_err(|error| Error::from(error).with_path(list))?;
            if !old.contains(digest) {
                let why = format!(
                    "its {algorithm} is not the one in {}, so it has changed since that was written",
                    list.display()
                );
                let error = Error::invalid(why).because(Reason::FileChanged);
                return Err(error.with_path(file.path().unwrap_or(list)));
            }
        }
        let edited = Spliced { source: file, splices: &record.splices };
        let new = Algorithm::digests(&algorithms, &edited)?;
        record.sums = old.into_iter().zip(new).map(|(old, new)| Sum { old, new }).collect();
        Ok(())
    }
}
