//! What a few lines of the image data say about two readings that the file's size both allows.

use super::{ElementLayout, Lines};
use crate::error::Result;
use crate::source::Source;

/// Lines looked at, spread over the picture.
const SAMPLED_LINES: u32 = 48;
/// Bytes looked at in each line.
const SAMPLED_BYTES: u64 = 1024;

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
    (0..count).map(move |step| (u64::from(step) * u64::from(lines) / u64::from(count)) as u32)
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

    let mut found = Padding::Blank;
    for line in spread(padded.lines_before(source.size())) {
        let start = padded.line_span(line).0.start + skipped;
        let bytes = read(source, start, start + len as u64 + 4)?;
        if bytes.iter().zip(&unused).any(|(byte, unused)| byte & unused != 0) {
            return Ok(Padding::Used);
        }
        if bytes.iter().any(|&byte| byte != 0) {
            found = Padding::Zero;
        }
    }
    Ok(found)
}

/// Whether a reading has padding bytes after its lines, and they are there.
pub(super) fn shows_padding(element: &ElementLayout, source: &dyn Source) -> Result<bool> {
    let tight = element.words.tight_len(element.datums_per_line());
    Ok(element.line_stride().is_some_and(|stride| stride > tight)
        && padding(element, source)? == Padding::Zero)
}

/// Whether the data turns to zeros just where the shorter reading ends. A black picture does not count.
pub(super) fn tail_is_blank(
    longer: &ElementLayout,
    shorter: &ElementLayout,
    source: &dyn Source,
) -> Result<bool> {
    let tail = read(source, shorter.end(), longer.end())?;
    let is_blank = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    Ok(!tail.is_empty()
        && is_blank(&tail)
        && !is_blank(&read(source, shorter.end() - 8, shorter.end())?))
}

/// How much each line differs from the next. A wrong reading shears the picture, which raises it.
/// `None` where there is too little to judge by.
pub(super) fn roughness(element: &ElementLayout, source: &dyn Source) -> Result<Option<f64>> {
    let datums_of = |line: u32| -> Result<Vec<u64>> {
        let (span, skipped) = element.line_span(line);
        let bytes = read(source, span.start, span.end)?;
        let datums = (skipped..).take(element.datums_per_line().min(SAMPLED_BYTES) as usize);
        Ok(datums.map_while(|datum| element.words.get(&bytes, datum)).collect())
    };
    let (mut total, mut count) = (0.0, 0);
    for line in spread(element.lines_before(source.size()).saturating_sub(1)) {
        for (upper, lower) in datums_of(line)?.into_iter().zip(datums_of(line + 1)?) {
            total += upper.abs_diff(lower) as f64;
            count += 1;
        }
    }
    Ok((count >= 256 && !element.words.is_float()).then(|| total / f64::from(count)))
}

/// Whether the element could be laid out this way at all.
pub(super) fn allows(element: &ElementLayout, lines: Lines) -> bool {
    let (words, datums) = (element.words, element.datums_per_line());
    match lines {
        Lines::Padded => true,
        _ if element.rle => false,
        Lines::Unpadded => words.tight_len(datums) < words.padded_len(datums),
        Lines::RunOn => words.period().0 == 3 && !datums.is_multiple_of(3),
    }
}
