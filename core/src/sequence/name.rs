//! Taking paths apart and putting them together. They are handled as bytes, since a name need not
//! be UTF-8.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// The longest run of digits that always fits a `u64` with room to count on.
pub const MAX_DIGITS: usize = 19;

pub fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

#[cfg(unix)]
pub fn path(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
pub fn path(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// A frame's path. With `digits` of 0 the number is left out.
pub fn join(prefix: &[u8], number: u64, digits: u8, suffix: &[u8]) -> PathBuf {
    let width = usize::from(digits);
    let number = if width == 0 { String::new() } else { format!("{number:0width$}") };
    path([prefix, number.as_bytes(), suffix].concat())
}

/// Where the file's own name starts.
pub fn start(path: &[u8]) -> usize {
    path.iter().rposition(|&byte| is_separator(byte)).map_or(drive_len(path), |at| at + 1)
}

/// The length of the `E:` that starts a path on Windows.
pub fn drive_len(path: &[u8]) -> usize {
    if cfg!(windows) && matches!(path, [b'A'..=b'Z' | b'a'..=b'z', b':', ..]) { 2 } else { 0 }
}

pub fn is_separator(byte: u8) -> bool {
    std::path::is_separator(char::from(byte))
}

/// Where the extension starts, with its dot. The `0001` of `scan.0001` is no extension.
pub fn extension_start(path: &[u8]) -> usize {
    let dot = path.iter().rposition(|&byte| byte == b'.').filter(|&dot| dot >= start(path));
    dot.filter(|&dot| !path[dot + 1..].iter().all(u8::is_ascii_digit)).unwrap_or(path.len())
}

/// The extension without its dot.
pub fn extension(path: &[u8]) -> &[u8] {
    path.get(extension_start(path) + 1..).unwrap_or_default()
}

pub fn has_extension(path: &[u8], extensions: &[&str]) -> bool {
    extensions.iter().any(|wanted| extension(path).eq_ignore_ascii_case(wanted.as_bytes()))
}

/// Stands for a number in a key. Neither UTF-8 nor a file system's name holds both of these bytes.
pub const MARK: [u8; 2] = [0, 0xff];

/// A key that is equal for paths that differ only at `places`.
pub fn without(path: &[u8], places: impl IntoIterator<Item = Range<usize>>) -> Vec<u8> {
    let mut key = Vec::with_capacity(path.len() + MARK.len());
    let mut copied = 0;
    for place in places {
        key.extend(&path[copied..place.start]);
        key.extend(MARK);
        copied = place.end;
    }
    key.extend(&path[copied..]);
    key
}

pub fn is_hidden(path: &[u8]) -> bool {
    path.get(start(path)) == Some(&b'.')
}

/// Whether macOS keeps a working file's attributes under this name: `._` and then that file's.
pub fn is_apple_double(path: &[u8]) -> bool {
    matches!(path[start(path)..], [b'.', b'_', b'.' | b'~', ..])
}

/// The runs of digits in the file's own name that could be a frame number.
pub fn numbers(path: &[u8]) -> impl Iterator<Item = Range<usize>> + '_ {
    let mut at = start(path);
    let stem = &path[at..extension_start(path)];
    stem.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).filter_map(move |run| {
        at += run.len();
        (run[0].is_ascii_digit() && run.len() <= MAX_DIGITS).then(|| at - run.len()..at)
    })
}

/// The value of at most [`MAX_DIGITS`] digits.
pub fn value(digits: &[u8]) -> u64 {
    digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'))
}
