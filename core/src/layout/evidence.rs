//! What a few lines of the image data say about two readings that the file's size both allows.

use super::{ElementLayout, Lines};
use crate::error::Result;
use crate::source::Source;

/// Lines looked at, spread over the picture.
const SAMPLED_LINES: u32 = 48;
/// Bytes looked at in each line.
const SAMPLED_BYTES: u64 = 32 << 10;
/// Lines with zero padding beside data that settle the matter.
const CONVINCING_LINES: u32 = 6;

/// What lies where a reading has padding at the ends of lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Padding {
    /// Zeros, next to data that is not: the padding is real.
    Zero,
    /// Zeros among zeros, which proves nothing.
    Blank,
    /// Data, or a writer's junk.
    Used,
}

fn read(source: &dyn Source, start: u64, end: u64) -> Result<Vec<u8>> {
    let mut bytes =
        vec![0; end.min(source.size()).saturating_sub(start).min(SAMPLED_BYTES) as usize];
    source.read_at(start, &mut bytes)?;
    Ok(bytes)
}

fn spread(lines: u32) -> impl Iterator<Item = u32> {
    let count = lines.min(SAMPLED_LINES);
    // Out of order, so that the first few already span the picture.
    let scattered = move |step: u32| if count == SAMPLED_LINES { step * 19 % count } else { step };
    (0..count)
        .map(move |step| (u64::from(scattered(step)) * u64::from(lines) / u64::from(count)) as u32)
}

/// Looks at the last word of some lines of a padded reading, and the padding after it.
pub(super) fn padding(padded: &ElementLayout, source: &dyn Source) -> Result<Padding> {
    let (words, datums) = (padded.words, padded.datums_per_line());
    let (period, period_len) = words.period();
    let whole_periods = (datums - 1) / period as u64;
    let last_datums = (datums - whole_periods * period as u64) as usize;
    let skipped = whole_periods * period_len as u64;
    let len = (padded.stride() - skipped).min(64) as usize;
    // Only whole unused slots count: the spare bits of a filled word are padding either way.
    let in_slots = words.unused_bits(0..period, period_len);
    let mut unused = words.unused_bits(0..last_datums, len);
    unused.iter_mut().zip(in_slots).for_each(|(unused, spare)| *unused &= !spare);

    let mut convincing = 0;
    for line in spread(padded.lines_before(source.size())) {
        let start = padded.line_span(line).0.start + skipped;
        let bytes = read(source, start, start + len as u64 + 4)?;
        if bytes.iter().zip(&unused).any(|(byte, unused)| byte & unused != 0) {
            return Ok(Padding::Used);
        }
        convincing += u32::from(bytes.iter().any(|&byte| byte != 0));
        if convincing == CONVINCING_LINES {
            break;
        }
    }
    Ok(if convincing > 0 { Padding::Zero } else { Padding::Blank })
}

/// Whether a reading has padding bytes after its lines, and they are there.
pub(super) fn shows_padding(element: &ElementLayout, source: &dyn Source) -> Result<bool> {
    let tight = element.words.tight_len(element.datums_per_line());
    Ok(element.line_stride().is_some_and(|stride| stride > tight)
        && padding(element, source)? == Padding::Zero)
}

/// What lies where only the longer of two readings has picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tail {
    /// The data turns to zeros just where the shorter reading ends.
    Ended,
    /// Zeros, before as well as after.
    Black,
    Data,
}

pub(super) fn tail(
    longer: &ElementLayout,
    shorter: &ElementLayout,
    source: &dyn Source,
) -> Result<Tail> {
    let is_blank = |bytes: &[u8]| !bytes.is_empty() && bytes.iter().all(|&byte| byte == 0);
    if !is_blank(&read(source, shorter.end(), longer.end())?) {
        return Ok(Tail::Data);
    }
    Ok(if is_blank(&read(source, shorter.end() - 8, shorter.end())?) {
        Tail::Black
    } else {
        Tail::Ended
    })
}

/// The odds that the first reading shears the picture and the second does not, from which of them
/// makes neighbouring lines differ more. 1.0 says nothing.
pub(super) fn odds_of_shear(
    one: &ElementLayout,
    other: &ElementLayout,
    source: &dyn Source,
) -> Result<f64> {
    let lines = one.lines_before(source.size()).min(other.lines_before(source.size()));
    let (mut one_is_rougher, mut other_is_rougher) = (1, 1);
    for line in spread(lines.saturating_sub(1)) {
        let (one, other) = (roughness(one, line, source)?, roughness(other, line, source)?);
        one_is_rougher += u32::from(one > 1.1 * other);
        other_is_rougher += u32::from(other > 1.1 * one);
    }
    Ok(f64::from(one_is_rougher) / f64::from(other_is_rougher))
}

/// How much a line differs from the next.
fn roughness(element: &ElementLayout, line: u32, source: &dyn Source) -> Result<f64> {
    let datums_of = |line: u32| -> Result<Vec<u64>> {
        let (span, skipped) = element.line_span(line);
        let bytes = read(source, span.start, span.end)?;
        let count = element.datums_per_line().min(SAMPLED_BYTES) as usize;
        let datums = (skipped..skipped + count).step_by((count / 1024) | 1);
        Ok(datums.map_while(|datum| element.words.get(&bytes, datum)).collect())
    };
    let pairs = datums_of(line)?.into_iter().zip(datums_of(line + 1)?);
    Ok(pairs.map(|(upper, lower)| upper.abs_diff(lower) as f64).sum())
}

/// Whether data follows the element that would make up longer lines, or more of them.
pub(super) fn has_surplus(
    element: &ElementLayout,
    limit: u64,
    source: &dyn Source,
) -> Result<bool> {
    let (surplus, stride) = (limit.saturating_sub(element.end()), element.stride());
    let is_regular =
        surplus.is_multiple_of(element.line_count.into()) || surplus.is_multiple_of(stride);
    Ok(surplus >= stride
        && is_regular
        && read(source, element.end(), limit)?.iter().any(|&byte| byte != 0 && byte != 0xff))
}

/// Whether the element could be laid out this way at all.
pub(super) fn allows(element: &ElementLayout, lines: Lines) -> bool {
    let (words, datums) = (element.words, element.datums_per_line());
    match lines {
        Lines::Padded => true,
        _ if element.rle => false,
        Lines::Unpadded => words.tight_len(datums) < words.padded_len(datums),
        Lines::RunOn => element.could_run_on(),
    }
}
