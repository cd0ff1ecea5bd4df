//! Finds the lines of a run-length encoded element, which only reading it can do.

use std::ops::Range;

use super::ElementLayout;
use crate::error::{Error, Result};
use crate::source::{Source, Strip};

/// Where the whole lines of an element are.
#[derive(Clone, Debug)]
pub(crate) struct RunIndex {
    /// The start of each line, and then of whatever follows the last.
    starts: Vec<u64>,
    line_padding: u64,
}

impl RunIndex {
    /// Walks the run flags. It stops early, without an error, where the file does.
    pub fn scan(element: &ElementLayout, source: &dyn Source) -> Result<Self> {
        let (words, group) = (element.words, element.descriptor.components().len());
        // Every run of one pixel doubles a single component.
        let longest = words.padded_len(element.datums_per_line() + u64::from(element.groups));
        let mut index =
            Self { starts: vec![element.offset], line_padding: element.line_padding.into() };
        let mut strip = Strip::new(source);
        for line in 0..element.line_count {
            let start = index.end();
            let available = source.size().saturating_sub(start).min(longest) as usize;
            if available == 0 {
                break;
            }
            strip.load(start, available, Strip::BYTES.max(available.saturating_mul(2)))?;
            let bytes = strip.view(start, available);
            let (mut datums, mut left) = (0, u64::from(element.groups));
            while left > 0 {
                let Some(flag) = words.get(bytes, datums) else { return Ok(index) };
                let count = flag >> 1;
                if count == 0 || count > left {
                    let (number, at) =
                        (element.index + 1, start + words.place(datums).bytes()[0] as u64 / 4 * 4);
                    let why = format!(
                        "damaged run-length data in element {number}, line {line}, at byte {at}: \
                         a run of {count} pixels where {left} remain"
                    );
                    return Err(Error::invalid(why).at(at));
                }
                let stored = if flag & 1 == 1 { 1 } else { count as usize };
                datums = datums.saturating_add(stored.saturating_mul(group)).saturating_add(1);
                left -= count;
                if words.tight_len(datums as u64) > available as u64 {
                    return Ok(index);
                }
            }
            let len = words.padded_len(datums as u64);
            if len > available as u64 {
                break;
            }
            index.starts.push(start + len + index.line_padding);
        }
        Ok(index)
    }

    pub fn line_count(&self) -> u32 {
        (self.starts.len() - 1) as u32
    }

    /// The bytes of a line, without the padding after it.
    pub fn line(&self, line: u32) -> Range<u64> {
        self.starts[line as usize]..self.starts[line as usize + 1] - self.line_padding
    }

    /// Where the last whole line's padding ends.
    pub fn end(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }
}

impl ElementLayout {
    /// The datum of a run-length encoded line at which this group's values start. For the group
    /// after the last, that is the number of datums in the line.
    pub(crate) fn stored_group(&self, line: &[u8], mut wanted: u32) -> Option<usize> {
        let group = self.descriptor.components().len();
        let (mut datum, mut left) = (0, self.groups);
        while left > 0 {
            let flag = self.words.get(line, datum)?;
            let count = u32::try_from(flag >> 1).ok().filter(|count| (1..=left).contains(count))?;
            let repeats = flag & 1 == 1;
            if wanted < count {
                return Some(datum + 1 + if repeats { 0 } else { wanted as usize * group });
            }
            datum += 1 + group * if repeats { 1 } else { count as usize };
            (wanted, left) = (wanted - count, left - count);
        }
        Some(datum)
    }
}
