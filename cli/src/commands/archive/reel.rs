//! The files that a PATH stands for, each with its place in its sequence, and the files beside it.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use dpxkit::edit::{Place, decode_text};
use dpxkit::sequence;

use crate::paths;

pub struct Frame {
    pub path: PathBuf,
    pub number: Option<u64>,
    /// Which of PATH's sequences it is in.
    pub sequence: usize,
    /// Frames since the sequence's first, missing ones too.
    index: u64,
    count: u64,
}

impl Frame {
    pub fn name(&self) -> Cow<'_, str> {
        self.path.file_name().unwrap_or_default().to_string_lossy()
    }

    pub fn place<'a>(&self, name: &'a str) -> Place<'a> {
        Place::in_sequence(name, self.number, self.index, self.count)
    }
}

/// Never empty, and all in one folder.
pub fn frames(path: &Path) -> Result<Vec<Frame>> {
    let mut frames = Vec::new();
    for (index, sequence) in paths::resolve(path, sequence::DPX)?.chunks(1).enumerate() {
        let (numbers, is_numbered) = (sequence[0].range(), sequence[0].pattern().is_some());
        frames.extend(paths::files(sequence).into_iter().map(|file| Frame {
            number: is_numbered.then_some(file.number),
            sequence: index,
            index: file.number - numbers.start(),
            count: numbers.end() - numbers.start() + 1,
            path: file.path,
        }));
    }
    Ok(frames)
}

pub fn folder(frames: &[Frame]) -> &Path {
    frames[0].path.parent().unwrap_or(Path::new(""))
}

/// A file that the user gives beside the frames. It may be a pipe, but not an endless one.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    const MOST_BYTES: u64 = 512 << 20;
    let read = || {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
        ensure!((bytes.len() as u64) < MOST_BYTES, "the file is too large");
        ensure!(!bytes.is_empty(), "the file is empty");
        Ok(bytes)
    };
    read().with_context(|| path.display().to_string())
}

/// Reads a text file in any encoding, and makes something of it. Errors name the file.
pub fn parse_text<T>(path: &Path, parse: impl FnOnce(&str) -> dpxkit::Result<T>) -> Result<T> {
    Ok(decode_text(&read(path)?)
        .and_then(|text| parse(&text))
        .map_err(|error| error.with_path(path))?)
}
