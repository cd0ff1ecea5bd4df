//! What a PATH argument stands for.

use std::borrow::Cow;
use std::fmt::Display;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};
use dpxkit::sequence::{Frame, PICTURES, Sequence, expand_wildcards};

use crate::terminal;

/// A file alone, the sequence that fits a pattern, or every sequence in a folder.
///
/// `extensions`, usually `dpxkit::sequence::DPX`, says which of a folder's files count.
pub fn resolve(path: &Path, extensions: &[&str]) -> Result<Vec<Sequence>> {
    if is_one_file(path) {
        return Ok(vec![Sequence::single(path)]);
    }
    Sequence::find(path, extensions).with_context(|| path.display().to_string())
}

/// Whether `path` names a file itself, and not a folder or a pattern.
pub fn is_one_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_dir())
}

/// Whether `path` names anything, as it is or as a pattern or with wildcards.
pub fn exists_or_matches(path: &Path) -> bool {
    let exists = |path: &PathBuf| path.exists() || Sequence::find(path, PICTURES).is_ok();
    expand_wildcards(path).is_ok_and(|matches| matches.iter().any(exists))
}

/// Whether `path` can only be a folder, even if there is none yet.
pub fn names_a_folder(path: &Path) -> bool {
    path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// The same for every spelling of a folder.
pub fn identity(folder: &Path) -> PathBuf {
    dpxkit::storage::real_path(Path::new(".").join(folder)).unwrap_or_else(|_| folder.to_owned())
}

/// Whether any name in a relative path is a hidden one, or the system's own.
pub fn is_hidden(path: impl AsRef<Path>) -> bool {
    let has_dot = path.as_ref().iter().any(|name| name.as_encoded_bytes().starts_with(b"."));
    has_dot || dpxkit::delivery::belongs_to_system(path)
}

/// The names in a path, for a list that puts `/` between them. Files on two of Windows' drives
/// have no folder in common, so theirs start with a drive.
pub fn parts(path: &Path) -> impl Iterator<Item = Cow<'_, str>> {
    let parts = path.components().filter(|part| *part != Component::RootDir);
    parts.map(|part| part.as_os_str().to_string_lossy())
}

/// Makes the folder that `file` is to be in.
pub fn make_folder_for(file: &Path) -> io::Result<()> {
    file.parent().map_or(Ok(()), dpxkit::storage::create_folder)
}

/// Every file, duplicates too, by sequence and then by number.
pub fn files(sequences: &[Sequence]) -> Vec<Frame> {
    let of_one = |sequence: &Sequence| {
        let mut files: Vec<Frame> = sequence.frames().chain(sequence.duplicates()).collect();
        files.sort_by_key(|frame| frame.number);
        files
    };
    sequences.iter().flat_map(of_one).collect()
}

/// [`spelt`] for ranges of a sequence's numbers, as its names have them: "-3 to 1".
pub fn named_ranges(
    sequence: &Sequence,
    ranges: impl IntoIterator<Item = RangeInclusive<u64>>,
) -> String {
    let named = |number: &u64| sequence.signed_number(*number);
    spelt(ranges.into_iter().map(|range| named(range.start())..=named(range.end())))
}

/// "3, 7-9", shortened if there are many.
pub fn spelt<T: Display + PartialOrd + Default>(
    ranges: impl IntoIterator<Item = RangeInclusive<T>>,
) -> String {
    const MOST_SHOWN: usize = 12;
    let spell = |range: RangeInclusive<T>| match range.into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) if first < T::default() => format!("{first} to {last}"),
        (first, last) => format!("{first}-{last}"),
    };
    let mut ranges = ranges.into_iter();
    let shown = ranges.by_ref().take(MOST_SHOWN).map(spell).collect::<Vec<_>>().join(", ");
    match ranges.count() {
        0 => shown,
        more => format!("{shown} and {}", terminal::count(more, "more run")),
    }
}
