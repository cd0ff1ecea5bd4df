//! What the artist put in the file control.

use std::ffi::CString;
use std::path::PathBuf;

use crate::controls::FILENAME;
use crate::ofx::names::{kOfxImageEffectContextReader, kOfxImageEffectPropContext};
use crate::ofx::{Instance, Result, TextName};

/// The length of the frame numbers that show where a pattern has its number.
const LONG_DIGITS: usize = 9;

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

/// Natron gives a reader only the path for a time. The paths for two long numbers show where a
/// number goes, and the one for frame 1 how it is padded.
fn pattern_behind(first: Vec<u8>, ones: &[u8], twos: &[u8]) -> Vec<u8> {
    if ones == twos {
        return first;
    }
    let parts = parts_in_common(ones, twos);
    padded_like(&first, &parts).unwrap_or_else(|| {
        // Where the file exists, Natron follows its links, and may arrive at any name.
        let real = |path| path_from(path).canonicalize().ok();
        let target = real(first);
        let leads_there =
            |&width: &usize| real(parts.join(format!("{:0width$}", 1).as_bytes())) == target;
        let width = (1..=LONG_DIGITS).find(leads_there).unwrap_or(1);
        parts.join(&b"#".repeat(width)[..])
    })
}

/// The text around the long numbers. There may be several: Natron takes any `#` for one.
fn parts_in_common<'a>(mut ones: &'a [u8], mut twos: &[u8]) -> Vec<&'a [u8]> {
    let mut parts = Vec::new();
    while let Some(start) = ones.iter().zip(twos).position(|(one, two)| one != two) {
        parts.push(&ones[..start]);
        ones = ones.get(start + LONG_DIGITS..).unwrap_or_default();
        twos = twos.get(start + LONG_DIGITS..).unwrap_or_default();
    }
    parts.push(ones);
    parts
}

/// The pattern, if `first` is these parts with a padded 1 between each and the next.
fn padded_like(first: &[u8], parts: &[&[u8]]) -> Option<Vec<u8>> {
    let (head, tail) = parts.split_first()?;
    let (mut pattern, mut rest) = (head.to_vec(), first.strip_prefix(*head)?);
    for &part in tail {
        let zeros = rest.iter().take_while(|&&byte| byte == b'0').count();
        rest = rest[zeros..].strip_prefix(b"1")?.strip_prefix(part)?;
        pattern.extend(b"#".repeat(zeros + 1));
        pattern.extend(part);
    }
    rest.is_empty().then_some(pattern)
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
