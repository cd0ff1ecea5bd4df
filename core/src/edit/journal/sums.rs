//! Makes the checksum files agree with the frames, after an edit or an undo.
//!
//! A digest is changed only from one value that the journal knows to the other. So this can be
//! repeated after an interruption, in either direction, and never hides a damaged frame.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::listings::covering_frames;
use super::record::Sum;
use super::{Finished, bag};
use crate::checksums::{self, Covering};
use crate::storage::{self, LockedFile, Piece};
use crate::{Error, Result, Source, memory};

/// A frame that is on one side or the other of an edit.
pub(super) struct Edited {
    pub path: PathBuf,
    pub is_new: bool,
    /// How many bytes the edit adds.
    pub growth: i64,
    pub sums: Vec<Sum>,
}

/// A checksum file, or a bag's description, and what it should hold.
pub(super) struct Rewrite {
    pub path: PathBuf,
    pub present: Vec<u8>,
    pub wanted: Vec<u8>,
    /// What it holds with every frame old, and with every frame new. After an interruption, a file
    /// that lists this one may still have the checksum of either.
    pub extremes: [Vec<u8>; 2],
}

pub(super) fn update(frames: &[Edited], journal: &Path, finished: &mut Finished) -> Result<()> {
    let paths: Vec<&Path> = frames.iter().map(|frame| frame.path.as_path()).collect();
    let (mut rewrites, mut bags) = (Vec::new(), BTreeMap::new());
    for covering in covering_frames(&paths) {
        match covering {
            Ok(covering) if covering.file.is_of_image_data() => {}
            Ok(covering) => {
                rewrites.push(for_frames(&covering, frames, &mut finished.warnings)?);
                if let Some(bag) = bag::of_manifest(covering.file.path()) {
                    bags.entry(bag).or_insert_with(|| bag::Growth::of(&covering, frames));
                }
            }
            Err(error) if error.io_error().is_some_and(storage::is_fault) => return Err(error),
            Err(error) => finished.warnings.push(format!("{error}; it is not updated")),
        }
    }
    for (bag, growth) in bags {
        if frames.iter().any(|frame| frame.is_new) {
            finished.warnings.extend(bag::warn_of_journal(&bag, journal));
        }
        rewrites.extend(bag::update_size(&bag, growth, &mut finished.warnings)?);
    }
    // BagIt's tag manifests list the manifests, and a title's manifest may list the bag's.
    for _ in 0..3 {
        write_all(&rewrites)?;
        let changed = rewrites.iter().filter(|rewrite| rewrite.present != rewrite.wanted);
        finished.updated.extend(changed.map(|rewrite| rewrite.path.clone()));
        let paths: Vec<&Path> = rewrites.iter().map(|rewrite| rewrite.path.as_path()).collect();
        let listing = checksums::covering(&paths).flatten();
        let next = listing.map(|it| for_checksum_files(&it, &rewrites, &mut finished.warnings));
        rewrites = next.collect::<Result<_>>()?;
    }
    finished.updated.sort();
    finished.updated.dedup();
    Ok(())
}

fn for_frames(
    covering: &Covering,
    frames: &[Edited],
    warnings: &mut Vec<String>,
) -> Result<Rewrite> {
    let (file, mut known) = (&covering.file, Vec::new());
    for &(entry, frame) in &covering.entries {
        let (digest, frame) = (&file.entries()[entry].digest, &frames[frame]);
        let sum = frame.sums.iter().find(|sum| [&sum.old, &sum.new].contains(&digest));
        known.extend(sum.map(|sum| (entry, sum, frame.is_new)));
    }
    if let unknown @ 1.. = covering.entries.len() - known.len() {
        let path = file.path().display();
        warnings
            .push(format!("{path}: {unknown} of its checksums have changed, and are left alone"));
    }
    let with = |is_new: &dyn Fn(bool) -> bool| {
        file.with_digests(known.iter().map(|&(entry, sum, now)| {
            (entry, if is_new(now) { sum.new.as_str() } else { sum.old.as_str() })
        }))
    };
    Ok(Rewrite {
        path: file.path().to_owned(),
        present: file.with_digests([])?,
        wanted: with(&|now| now)?,
        extremes: [with(&|_| false)?, with(&|_| true)?],
    })
}

fn for_checksum_files(
    covering: &Covering,
    rewritten: &[Rewrite],
    warnings: &mut Vec<String>,
) -> Result<Rewrite> {
    let (file, mut known) = (&covering.file, Vec::new());
    for &(index, listed) in &covering.entries {
        let (entry, listed) = (&file.entries()[index], &rewritten[listed]);
        let [old, new] = &listed.extremes;
        let digests =
            [&listed.wanted, old, new, &listed.present].map(|it| entry.algorithm.digest(it));
        if digests.contains(&entry.digest) {
            known.push((index, digests));
        } else if listed.path != file.path() && listed.present != listed.wanted {
            let (path, listed) = (file.path().display(), listed.path.display());
            warnings.push(format!("{path}: its checksum of {listed} was wrong, and is left alone"));
        }
    }
    let with = |form: usize| {
        file.with_digests(known.iter().map(|(index, digests)| (*index, digests[form].as_str())))
    };
    let (path, present) = (file.path().to_owned(), file.with_digests([])?);
    Ok(Rewrite { path, present, wanted: with(0)?, extremes: [with(1)?, with(2)?] })
}

/// There may be one file beside each frame, and each waits for the disk.
fn write_all(rewrites: &[Rewrite]) -> Result<()> {
    const THREADS: usize = 16;
    let write_some = |some: &[Rewrite]| {
        some.iter().try_for_each(|it| write(it).map_err(|error| error.with_path(&it.path)))
    };
    if rewrites.len() <= THREADS {
        return write_some(rewrites);
    }
    std::thread::scope(|scope| {
        let start =
            |some| std::thread::Builder::new().spawn_scoped(scope, move || write_some(some));
        let threads: Vec<_> =
            rewrites.chunks(rewrites.len().div_ceil(THREADS)).map(start).collect();
        threads.into_iter().try_for_each(|thread| {
            thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

fn write(rewrite: &Rewrite) -> Result<()> {
    if rewrite.present == rewrite.wanted {
        return Ok(());
    }
    let file = LockedFile::open(&rewrite.path)?;
    let mut found = memory::zeroed(rewrite.present.len())?;
    if file.size() == found.len() as u64 {
        file.read_at(0, &mut found)?;
    }
    if found != rewrite.present {
        return Err(Error::invalid("left alone: something else is changing the file"));
    }
    Ok(file.rewrite([Piece::New(&rewrite.wanted)])?)
}

/// Puts back the checksum files that an interruption left under a hidden name, in each place where
/// they are sought.
pub(super) fn recover(frames: &Path) -> Result<()> {
    let is_ours = |name: &str| name == bag::DESCRIPTION || checksums::is_checksum_file(name);
    let targets = storage::link_targets(frames, |_| true);
    let linked: BTreeSet<&Path> = targets.iter().filter_map(|target| target.parent()).collect();
    let linked: Vec<PathBuf> = linked.iter().filter_map(|it| storage::real_path(it).ok()).collect();
    let above = linked.iter().flat_map(|folder| folder.ancestors()).chain(frames.ancestors());
    for folder in above.collect::<BTreeSet<&Path>>() {
        // A folder above the frames need not be readable.
        let Ok(entries) = folder.read_dir() else { continue };
        let inner = entries.flatten().filter(|entry| is_ours(&entry.file_name().to_string_lossy()));
        let inner = inner.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        for folder in inner.map(|entry| entry.path()).chain([folder.to_owned()]) {
            let recovered = storage::recover_named(&folder, is_ours);
            recovered.map_err(|error| Error::from(error).with_path(folder))?;
        }
    }
    Ok(())
}
