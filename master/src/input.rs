//! Files to be packed, and noticing that one has changed.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::{About, Error, ErrorKind, Result};

/// What changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stamp {
    pub len: u64,
    pub modified: Option<SystemTime>,
    /// Unix's time of the last change, which a program cannot set back.
    changed: i64,
}

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            file.ctime().wrapping_mul(1_000_000_000).wrapping_add(file.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = 0;
        Self { len: file.len(), modified: file.modified().ok(), changed }
    }
}

pub fn changed(path: &Path, how: &str) -> Error {
    Error::new(ErrorKind::InputChanged, format!("{how} while it was being packed")).about(path)
}

/// A file as it was when its folder was listed.
#[derive(Clone, Debug)]
pub struct InputFile {
    pub path: PathBuf,
    pub stamp: Stamp,
}

impl InputFile {
    pub fn open(&self) -> Result<OpenInput> {
        match File::open(&self.path) {
            Ok(file) => Ok(OpenInput { file, left: self.stamp.len, listed: self.clone() }),
            Err(error)
                if error.kind() == io::ErrorKind::NotFound
                    && !dpxkit::storage::is_fault(&error) =>
            {
                Err(changed(&self.path, "it disappeared"))
            }
            Err(error) => Err(error).about(&self.path),
        }
    }

    /// Reads it whole.
    pub fn read(&self, bytes: &mut Vec<u8>) -> Result<()> {
        self.open()?.read(u64::MAX, bytes)
    }
}

/// Reads an input once, from start to end.
pub struct OpenInput {
    file: File,
    left: u64,
    listed: InputFile,
}

impl OpenInput {
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Replaces `bytes` with up to `most` further ones. It gives the last only of an unchanged file.
    pub fn read(&mut self, most: u64, bytes: &mut Vec<u8>) -> Result<()> {
        let path = &self.listed.path;
        crate::picture::resize(bytes, self.left.min(most)).about(path)?;
        self.left -= bytes.len() as u64;
        let is_changed = match self.file.read_exact(bytes) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => true,
            Err(error) => return Err(error).about(path),
            Ok(()) if self.left > 0 => false,
            Ok(()) => Stamp::of(&self.file.metadata().about(path)?) != self.listed.stamp,
        };
        if is_changed { Err(changed(path, "it changed")) } else { Ok(()) }
    }
}

/// A file's content, on disk or in memory.
pub enum Input {
    File(InputFile),
    Bytes(Box<dyn AsRef<[u8]> + Send>),
}

impl Input {
    pub fn len(&self) -> u64 {
        match self {
            Self::File(file) => file.stamp.len,
            Self::Bytes(bytes) => (**bytes).as_ref().len() as u64,
        }
    }
}
