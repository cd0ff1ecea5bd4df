//! BagIt (RFC 8493) states its payload's size beside the checksums, and validators test it first.

use std::io;
use std::path::{Path, PathBuf};

use super::Journal;
use super::sums::{Edited, Rewrite};
use crate::checksums::Covering;
use crate::{Error, Result, storage};

pub(super) const DESCRIPTION: &str = "bag-info.txt";
/// Section 2.2.2: `Payload-Oxum: BYTES.FILES`.
const SIZE_LABEL: &str = "payload-oxum:";

/// The bag whose payload manifest this is.
pub(super) fn of_manifest(manifest: &Path) -> Option<PathBuf> {
    let is_manifest = manifest.file_name()?.to_str()?.starts_with("manifest-");
    let bag = manifest.parent()?;
    (is_manifest && bag.join("bagit.txt").is_file()).then(|| bag.to_owned())
}

pub(super) fn warn_of_journal(bag: &Path, journal: &Path) -> Option<String> {
    let is_in_payload = storage::real_path(journal).ok()?.starts_with(bag.join("data"));
    let advice = "the bag is valid again once it is moved out or deleted";
    let journal = journal.display();
    is_in_payload.then(|| format!("{journal}: the journal is not in the bag's manifest; {advice}"))
}

/// How many bytes an edit adds to a bag's payload.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Growth {
    /// In the frames as they are on the disk.
    now: i64,
    /// In the frames as the manifest still has them.
    listed: i64,
    /// With every frame edited.
    whole: i64,
}

impl Growth {
    pub fn of(manifest: &Covering, frames: &[Edited]) -> Self {
        let mut growth = Self::default();
        for &(entry, frame) in &manifest.entries {
            let (digest, frame) = (&manifest.file.entries()[entry].digest, &frames[frame]);
            let sum = frame.sums.iter().find(|sum| [&sum.old, &sum.new].contains(&digest));
            let is_listed_as_new = sum.map_or(frame.is_new, |sum| sum.new == *digest);
            growth.now += frame.growth * i64::from(frame.is_new);
            growth.listed += frame.growth * i64::from(is_listed_as_new);
            growth.whole += frame.growth;
        }
        growth
    }
}

/// A size that was wrong stays wrong by as much, since the right one would hide the damage.
pub(super) fn update_size(
    bag: &Path,
    growth: Growth,
    warnings: &mut Vec<String>,
) -> Result<Option<Rewrite>> {
    let (path, payload) = (bag.join(DESCRIPTION), bag.join("data"));
    if growth == Growth::default() || !path.is_file() {
        return Ok(None);
    }
    let present = std::fs::read(&path).map_err(|error| Error::from(error).with_path(&path))?;
    let Some((digits, stated, stated_files)) = stated_size(&present) else { return Ok(None) };
    let (bytes, files) =
        measure(&payload).map_err(|error| Error::from(error).with_path(&payload))?;
    // After an interruption the stated size may belong to any stage of the edit.
    let stages = [0, growth.now, growth.listed, growth.whole].map(i128::from);
    let measured = i128::from(bytes) - i128::from(growth.now);
    let is_right = files == stated_files && stages.contains(&(i128::from(stated) - measured));
    let unedited = if is_right { measured } else { i128::from(stated) - i128::from(growth.listed) };
    let size = |growth: i64| (unedited + i128::from(growth)).max(0);
    if !is_right {
        warnings.push(format!(
            "{}: Payload-Oxum did not match the payload, and still does not: it says {}.{stated_files} and the bag has {bytes}.{files}",
            path.display(),
            size(growth.now)
        ));
    }
    let with = |growth: i64| {
        [&present[..digits.start], size(growth).to_string().as_bytes(), &present[digits.end..]]
            .concat()
    };
    let (wanted, extremes) = (with(growth.now), [with(0), with(growth.whole)]);
    Ok(Some(Rewrite { path, present, wanted, extremes }))
}

/// Where the number of bytes is written, that number, and the number of files.
fn stated_size(description: &[u8]) -> Option<(std::ops::Range<usize>, u64, u64)> {
    let lower = description.to_ascii_lowercase();
    let starts_line = |&at: &usize| at == 0 || matches!(lower[at - 1], b'\r' | b'\n');
    let label = memchr::memmem::find_iter(&lower, SIZE_LABEL).find(starts_line)?;
    let value = lower[label + SIZE_LABEL.len()..].trim_ascii_start();
    let line = std::str::from_utf8(value.split(u8::is_ascii_whitespace).next()?).ok()?;
    let (bytes, files) = line.split_once('.')?;
    let start = lower.len() - value.len();
    Some((start..start + bytes.len(), bytes.parse().ok()?, files.parse().ok()?))
}

/// The bytes and the files under a folder, without our own.
fn measure(folder: &Path) -> io::Result<(u64, u64)> {
    let (mut bytes, mut files) = (0, 0);
    for entry in folder.read_dir()? {
        let entry = entry?;
        let (more_bytes, more_files) = match entry.file_name() {
            _ if entry.file_type()?.is_dir() => measure(&entry.path())?,
            name if name == Journal::FILE_NAME || storage::is_working_file(&name) => (0, 0),
            _ => (entry.path().metadata()?.len(), 1),
        };
        (bytes, files) = (bytes + more_bytes, files + more_files);
    }
    Ok((bytes, files))
}
