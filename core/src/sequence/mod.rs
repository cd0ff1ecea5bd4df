//! Numbered frames that make up a reel.
//!
//! Only names are looked at, never contents, so this also works without a file system.
//!
//! ```
//! use dpxkit::sequence::{self, Sequence};
//!
//! let names = ["scan.0086403.DPX", "scan.0086400.dpx", "._scan.0086400.dpx", "notes.txt"];
//! let found = Sequence::group(names, sequence::DPX);
//! let reel = &found[0];
//! assert_eq!(reel.to_string(), "scan.%07d.dpx");
//! assert_eq!(reel.gaps().collect::<Vec<_>>(), [86401..=86402]);
//! assert_eq!(reel.nearest(86402).path.to_str(), Some("scan.0086403.DPX"));
//! ```

#[cfg(feature = "fs")]
mod find;
mod group;
mod name;
mod pattern;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub use pattern::Pattern;

/// The extensions of DPX files, for the functions that take a list of them.
pub const DPX: &[&str] = &["dpx"];

/// One file of a [`Sequence`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The number in its name; 0 if it has none.
    pub number: u64,
    /// Where it is.
    pub path: PathBuf,
}

/// Files whose names differ only in a frame number, in the order of that number.
///
/// A sequence is never empty. A file without a number is a sequence of its own, which has no
/// [`pattern`](Self::pattern). `Display` gives the pattern, or that file's path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// The path up to the number.
    prefix: Vec<u8>,
    /// Each spelling of what follows the number: extensions may differ in case.
    suffixes: Vec<Vec<u8>>,
    /// The padding and suffix that most of the frames have.
    usual: Spelling,
    frames: Vec<Entry>,
    duplicates: Vec<Entry>,
}

/// All that is kept for a file: its path is rebuilt on demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    number: u64,
    spelling: Spelling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Spelling {
    /// The least number of digits; 0 for a name without a number.
    digits: u8,
    /// An index into `suffixes`.
    suffix: u32,
}

impl Sequence {
    /// Sorts names, or paths, into sequences, ordered by name.
    ///
    /// Only names with one of `extensions`, in any case, count. Hidden files such as `._*` are
    /// left out. Where a name holds several numbers, the frame number is the one that counts up.
    pub fn group<P: AsRef<Path>>(
        names: impl IntoIterator<Item = P>,
        extensions: &[&str],
    ) -> Vec<Sequence> {
        group::by_name(names, extensions)
    }

    /// The names that fit `pattern`, if any do.
    pub fn matching<P: AsRef<Path>>(
        pattern: &Pattern,
        names: impl IntoIterator<Item = P>,
    ) -> Option<Sequence> {
        group::by_pattern(pattern, names)
    }

    /// One file alone, whatever its name.
    pub fn single(path: impl AsRef<Path>) -> Sequence {
        group::alone(path.as_ref())
    }

    /// The pattern that most of the frames follow; `None` for a file without a number.
    pub fn pattern(&self) -> Option<Pattern> {
        let suffix = &self.suffixes[self.usual.suffix as usize];
        (self.usual.digits > 0).then(|| Pattern::new(&self.prefix, self.usual.digits, suffix))
    }

    /// How many frames there are, not counting duplicates.
    #[expect(clippy::len_without_is_empty, reason = "a sequence is never empty")]
    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// The lowest and the highest frame number.
    pub fn range(&self) -> RangeInclusive<u64> {
        self.frames[0].number..=self.frames[self.len() - 1].number
    }

    /// The frame with the lowest number.
    pub fn first(&self) -> Frame {
        self.frame_of(&self.frames[0])
    }

    /// The frame with the highest number.
    pub fn last(&self) -> Frame {
        self.frame_of(&self.frames[self.len() - 1])
    }

    /// One file for each number, in order.
    pub fn frames(&self) -> impl DoubleEndedIterator<Item = Frame> + ExactSizeIterator + '_ {
        self.frames.iter().map(|entry| self.frame_of(entry))
    }

    /// The frame at this place in [`frames`](Self::frames).
    pub fn get(&self, index: usize) -> Option<Frame> {
        self.frames.get(index).map(|entry| self.frame_of(entry))
    }

    /// The frame with this number.
    pub fn frame(&self, number: u64) -> Option<Frame> {
        self.get(self.frames.binary_search_by_key(&number, |entry| entry.number).ok()?)
    }

    /// The frame with this number, or else the last one before it.
    pub fn at_or_before(&self, number: u64) -> Option<Frame> {
        self.get(self.frames.partition_point(|entry| entry.number <= number).checked_sub(1)?)
    }

    /// The frame with this number, or else the first one after it.
    pub fn at_or_after(&self, number: u64) -> Option<Frame> {
        self.get(self.frames.partition_point(|entry| entry.number < number))
    }

    /// The frame whose number is closest; of two as close, the earlier.
    pub fn nearest(&self, number: u64) -> Frame {
        let candidates = self.at_or_before(number).into_iter().chain(self.at_or_after(number));
        candidates.min_by_key(|frame| frame.number.abs_diff(number)).unwrap_or_else(|| self.first())
    }

    /// The runs of numbers that are missing between the first frame and the last.
    pub fn gaps(&self) -> impl Iterator<Item = RangeInclusive<u64>> + '_ {
        let runs = self.frames.windows(2).map(|pair| pair[0].number + 1..=pair[1].number - 1);
        runs.filter(|run| !run.is_empty())
    }

    /// Further files for numbers that already have one, such as `a.001.dpx` beside `a.0001.dpx`.
    pub fn duplicates(&self) -> impl ExactSizeIterator<Item = Frame> + '_ {
        self.duplicates.iter().map(|entry| self.frame_of(entry))
    }

    /// The part of the sequence whose numbers lie in `range`, if there is any.
    pub fn select(&self, range: RangeInclusive<u64>) -> Option<Sequence> {
        let mut part = self.clone();
        part.frames.retain(|entry| range.contains(&entry.number));
        part.duplicates.retain(|entry| range.contains(&entry.number));
        (!part.frames.is_empty()).then_some(part)
    }

    fn frame_of(&self, entry: &Entry) -> Frame {
        let suffix = &self.suffixes[entry.spelling.suffix as usize];
        let path = name::join(&self.prefix, entry.number, entry.spelling.digits, suffix);
        Frame { number: entry.number, path }
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pattern() {
            Some(pattern) => pattern.fmt(formatter),
            None => self.first().path.display().fmt(formatter),
        }
    }
}
