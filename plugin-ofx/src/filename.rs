//! What the artist put in the file control.

use std::ffi::CString;
use std::path::PathBuf;

use crate::controls::FILENAME;
use crate::ofx::names::{kOfxImageEffectContextReader, kOfxImageEffectPropContext};
use crate::ofx::{Instance, Result, TextName};

/// A frame, a folder or a pattern; `None` while the control is empty.
pub fn read(instance: Instance) -> Result<Option<PathBuf>> {
    let params = instance.params()?;
    let at = |time| params.text_at(TextName(FILENAME.name), time).map(CString::into_bytes);
    let mut text = at(1.0)?;
    let context = instance.properties().get::<CString>(kOfxImageEffectPropContext);
    if context.as_deref() == Some(kOfxImageEffectContextReader) {
        text = pattern_behind(text, &at(111_111_111.0)?, &at(222_222_222.0)?);
    }
    Ok((!text.is_empty()).then(|| path_from(text)))
}

/// Natron gives a reader only the path for a time, whether or not that file exists. The paths for
/// two long numbers show where the number goes, and the one for frame 1 how it is padded.
fn pattern_behind(first: Vec<u8>, ones: &[u8], twos: &[u8]) -> Vec<u8> {
    let differs = |(one, two): (&u8, &u8)| one != two;
    let (Some(before), Some(after)) = (
        ones.iter().zip(twos).position(differs),
        ones.iter().rev().zip(twos.iter().rev()).position(differs),
    ) else {
        return first;
    };
    let Some(digits) = first.len().checked_sub(before + after) else { return first };
    [&first[..before], &b"#".repeat(digits), &first[before + digits..]].concat()
}

/// The API says UTF-8, but a Unix path is any bytes and hosts pass them on.
#[cfg(unix)]
fn path_from(text: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(text).into()
}

#[cfg(not(unix))]
fn path_from(text: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&text).into_owned().into()
}
