//! Paths with a place for a frame number.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::name;

/// A path whose file name has a place for a frame number: `%07d`, `%d` or `####`.
///
/// ```
/// use dpxkit::sequence::Pattern;
///
/// let pattern = Pattern::parse("reel/scan_####.dpx").unwrap();
/// assert_eq!(pattern.path(42).to_str(), Some("reel/scan_0042.dpx"));
/// assert_eq!(pattern.number_of("reel/scan_12345.DPX"), Some(12345));
/// assert_eq!(Pattern::parse("reel/scan_0042.dpx"), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    prefix: Vec<u8>,
    digits: u8,
    suffix: Vec<u8>,
    /// See [`Sequence::zero`](super::Sequence::zero).
    zero: u64,
    /// How many digits follow a minus sign.
    negative_digits: u8,
}

impl Pattern {
    pub(super) fn new(prefix: &[u8], digits: u8, suffix: &[u8]) -> Pattern {
        // As in printf, the sign takes the place of a digit.
        let negative_digits = digits.saturating_sub(1).max(1);
        let (prefix, suffix) = (prefix.to_vec(), suffix.to_vec());
        Pattern { prefix, digits, suffix, zero: 0, negative_digits }
    }

    /// The pattern of the negative frames, with their sign as part of the prefix.
    pub(super) fn with_sign(&self) -> Pattern {
        Pattern::new(&[&self.prefix[..], b"-"].concat(), 1, &self.suffix)
    }

    /// From a pattern whose prefix ends in a sign, the one that also spells `rest`, from zero up.
    pub(super) fn through_zero(mut self, zero: u64, rest: Option<&Pattern>) -> Pattern {
        let negative_digits = self.digits;
        self.prefix.pop();
        self.digits += u8::from(self.digits > 1);
        Pattern { zero, negative_digits, ..rest.cloned().unwrap_or(self) }
    }

    /// The pattern that `path` spells, if it is one.
    ///
    /// Only the file name is looked at. The last `%d` form counts, and beside it `%%` stands for
    /// `%`. Without one, the last run of `#` counts.
    pub fn parse(path: impl AsRef<Path>) -> Option<Pattern> {
        let path = name::bytes(path.as_ref());
        let (folder, file) = path.split_at(name::start(path));
        let (prefix, digits, suffix) = match printf_place(file) {
            Some((at, digits)) => (unescape(&file[..at.start]), digits, unescape(&file[at.end..])),
            None => {
                let end = file.iter().rposition(|&byte| byte == b'#')? + 1;
                let digits = file[..end].iter().rev().take_while(|&&byte| byte == b'#').count();
                (file[..end - digits].to_vec(), digits, file[end..].to_vec())
            }
        };
        (digits <= name::MAX_DIGITS)
            .then(|| Pattern::new(&[folder, &prefix].concat(), digits.max(1) as u8, &suffix))
    }

    /// The path of the frame with this number. A sequence's own pattern takes that sequence's
    /// numbers, even if they are [shifted](super::Sequence::zero).
    pub fn path(&self, number: u64) -> PathBuf {
        self.spell(number < self.zero, number.abs_diff(self.zero))
    }

    /// The path whose name has this number, which may be negative: `s.-001.dpx` for `s.%04d.dpx`.
    pub fn signed_path(&self, number: i64) -> PathBuf {
        self.spell(number < 0, number.unsigned_abs())
    }

    fn spell(&self, is_negative: bool, magnitude: u64) -> PathBuf {
        match is_negative {
            true => {
                name::join(&self.with_sign().prefix, magnitude, self.negative_digits, &self.suffix)
            }
            false => name::join(&self.prefix, magnitude, self.digits, &self.suffix),
        }
    }

    /// The frame number in `path`, if it fits the pattern.
    ///
    /// The extension may be in any case. `%d` and `#` accept any padding.
    pub fn number_of(&self, path: impl AsRef<Path>) -> Option<u64> {
        let path = name::bytes(path.as_ref());
        let value = |pattern: &Pattern| Some(name::value(&path[pattern.place_in(path)?]));
        let negative = || self.zero.checked_sub(value(&self.with_sign()).filter(|&it| it > 0)?);
        value(self).map(|number| number + self.zero).or_else(negative)
    }

    /// The folder that the frames are in; empty for the current one.
    pub fn folder(&self) -> PathBuf {
        name::path(self.prefix[..name::start(&self.prefix)].to_vec())
    }

    pub(super) fn digits(&self) -> u8 {
        self.digits
    }

    pub(super) fn prefix(&self) -> &[u8] {
        &self.prefix
    }

    pub(super) fn suffix(&self) -> &[u8] {
        &self.suffix
    }

    pub(super) fn zero(&self) -> u64 {
        self.zero
    }

    /// The pattern that fits the same paths once they are in lower case.
    #[cfg(feature = "fs")]
    pub(super) fn to_lowercase(&self) -> Pattern {
        let (prefix, suffix) = (self.prefix.to_ascii_lowercase(), self.suffix.to_ascii_lowercase());
        Pattern::new(&prefix, self.digits, &suffix)
    }

    /// The pattern that fits the same paths once they are [folded](crate::storage::folded).
    #[cfg(feature = "fs")]
    pub(super) fn folded(&self) -> Pattern {
        let fold = |text: &[u8]| crate::storage::folded(&*String::from_utf8_lossy(text));
        Pattern::new(fold(&self.prefix).as_bytes(), self.digits, fold(&self.suffix).as_bytes())
    }

    /// Where the number stands in `path`, if that fits the pattern.
    pub(super) fn place_in(&self, path: &[u8]) -> Option<Range<usize>> {
        let rest = path.strip_prefix(self.prefix.as_slice())?;
        let (number, suffix) = rest.split_at(rest.len().checked_sub(self.suffix.len())?);
        let exact = name::extension_start(&self.suffix);
        let width = usize::from(self.digits);
        let fits = suffix[..exact] == self.suffix[..exact]
            && suffix.eq_ignore_ascii_case(&self.suffix)
            && (width..=name::MAX_DIGITS).contains(&number.len())
            && number.iter().all(u8::is_ascii_digit)
            && (width == 1 || number.len() == width || number[0] != b'0');
        fits.then(|| self.prefix.len()..self.prefix.len() + number.len())
    }
}

/// The last `%d`, `%4d` or `%04d`, and its width.
fn printf_place(file: &[u8]) -> Option<(Range<usize>, usize)> {
    let mut found = None;
    let mut at = 0;
    while at < file.len() {
        if file[at..].starts_with(b"%%") {
            at += 1;
        } else if file[at] == b'%' {
            let length = file[at + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let end = at + 1 + length;
            if length <= 3 && file.get(end) == Some(&b'd') {
                found = Some((at..end + 1, name::value(&file[at + 1..end]) as usize));
            }
        }
        at += 1;
    }
    found
}

fn unescape(mut text: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(text.len());
    while let Some(&byte) = text.first() {
        plain.push(byte);
        text = &text[if text.starts_with(b"%%") { 2 } else { 1 }..];
    }
    plain
}

/// In the `%07d` form, which [`Pattern::parse`] reads back.
impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |text| String::from_utf8_lossy(text).replace('%', "%%");
        let (folder, prefix) = self.prefix.split_at(name::start(&self.prefix));
        let width = if self.digits > 1 { format!("0{}", self.digits) } else { String::new() };
        let folder = String::from_utf8_lossy(folder);
        formatter.pad(&format!("{folder}{}%{width}d{}", escape(prefix), escape(&self.suffix)))
    }
}
