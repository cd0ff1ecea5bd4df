//! The names of working files, `.LABEL.TAG.dpxkit-ROLE`, or the same with `~` first. They are all that recovery has to go by,
//! so later releases must go on reading them.

use std::ffi::{OsStr, OsString};
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::UNIX_EPOCH;

use super::disk;
use crate::sequence::name::{self, is_apple_double};

/// Leaves room for the rest of a working file's name within a file system's 255 bytes.
const LONGEST_LABEL: usize = 180;
const EXTENSION_START: &str = "dpxkit-";

/// What a working file holds. Recovery deals with them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// A whole file that is about to get its name. The tag is the [`stamp`] of what it replaces.
    New,
    /// The file that had the name, and has stepped aside.
    Old,
    /// A file that is being written.
    Partial,
    /// The destination's name, where the label could not hold it.
    Name,
}

impl Role {
    const ALL: [Self; 4] = [Self::New, Self::Old, Self::Partial, Self::Name];

    fn word(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Old => "old",
            Self::Partial => "partial",
            Self::Name => "name",
        }
    }

    /// The working file with this tag, beside `destination`.
    pub fn path(self, destination: &Path, tag: &str) -> PathBuf {
        let label = label(destination.file_name().unwrap_or_default());
        // Samba marks a file whose name starts with a dot as hidden, and the mark outlives a
        // rename: users of Windows and macOS would see no frames. Any Windows share may be Samba's.
        let is_shared = cfg!(windows) || disk::is_smb(disk::folder_of(destination));
        let mark =
            if is_shared || is_apple_double(format!(".{label}").as_bytes()) { '~' } else { '.' };
        destination.with_file_name(format!("{mark}{label}.{tag}.{EXTENSION_START}{}", self.word()))
    }

    /// A working file that no other writer on this machine would choose.
    pub fn unique_path(self, destination: &Path) -> PathBuf {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        self.path(destination, &format!("{}-{count}", std::process::id()))
    }
}

/// A working file's name, taken apart.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WorkingName {
    pub label: String,
    pub role: Role,
    pub tag: String,
}

impl WorkingName {
    pub fn parse(name: &OsStr) -> Option<Self> {
        let name = name.to_str().filter(|name| !is_apple_double(name.as_bytes()))?;
        let (rest, extension) = name.strip_prefix(['.', '~'])?.rsplit_once('.')?;
        let word = extension.strip_prefix(EXTENSION_START)?;
        let role = Role::ALL.into_iter().find(|role| role.word() == word)?;
        let (label, tag) = rest.rsplit_once('.')?;
        is_file_name(label.as_ref()).then(|| Self {
            label: label.to_owned(),
            role,
            tag: tag.to_owned(),
        })
    }
}

/// Whether `path` is named as one of the files that this module works in, and so is no frame.
pub fn is_working_file(path: impl AsRef<Path>) -> bool {
    let extension = path.as_ref().extension().and_then(OsStr::to_str);
    extension.is_some_and(|extension| extension.starts_with(EXTENSION_START))
        && !is_apple_double(name::bytes(path.as_ref()))
}

/// The file's name itself, or else its start and a hash, if it is long or is not Unicode.
pub(super) fn label(name: &OsStr) -> String {
    if let Some(name) = name.to_str().filter(|name| name.len() <= LONGEST_LABEL) {
        return name.to_owned();
    }
    // FNV-1a, since the standard library's hash may change between releases.
    let step = |hash: u32, &byte: &u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = name.as_encoded_bytes().iter().fold(0x811c_9dc5, step);
    let name = name.to_string_lossy();
    format!("{}~{hash:08x}", &name[..name.floor_char_boundary(LONGEST_LABEL)])
}

/// Tells one state of a file from a later one by its length and time. `none` stands for no file.
pub(super) fn stamp(file: Option<&Metadata>) -> String {
    let Some(file) = file else { return "none".to_owned() };
    let time = file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    format!("{:x}-{:x}", file.len(), time.unwrap_or_default().as_millis())
}

/// The inverse of [`OsStr::as_encoded_bytes`], for the name of a file without a folder.
pub(crate) fn name_from_bytes(bytes: Vec<u8>) -> Option<OsString> {
    #[cfg(unix)]
    let name: OsString = std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    let name: OsString = String::from_utf8(bytes).ok()?.into();
    is_file_name(&name).then_some(name)
}

fn is_file_name(name: &OsStr) -> bool {
    Path::new(name).file_name() == Some(name)
}
