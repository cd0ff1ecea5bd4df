//! Run-length coding of one line, on unpacked datums.
//!
//! A run starts with a flag of one datum: its low bit says whether one group is repeated or each
//! is given, and the other bits count the groups.

use super::{Converter, Item, Tap, with_known_len};
use crate::header::ByteOrder;
use crate::layout::Words;

/// The plain array that holds an element's datums, bit for bit, while runs are worked on.
pub(crate) fn plain(words: Words) -> Words {
    match words.depth {
        10 | 12 => Words::native_u16(words.depth),
        depth => Words::native(depth),
    }
}

/// Bytes in a datum of [`plain`].
pub(crate) fn datum_len(words: Words) -> usize {
    usize::from(words.depth).div_ceil(8)
}

/// Where the `len` low bytes of a `u64` are in memory.
fn low_bytes(len: usize) -> std::ops::Range<usize> {
    if ByteOrder::NATIVE == ByteOrder::Big { 8 - len..8 } else { 0..len }
}

/// Expands stored lines.
pub(crate) struct Expander {
    words: Words,
    group_len: usize,
    unpacker: Converter,
    runs: Vec<u8>,
}

impl Expander {
    pub fn new(words: Words, group: usize) -> Self {
        let unpacker = Converter::new(&[Item::each(Tap::whole(0, words))], plain(words));
        Self { words, group_len: group * datum_len(words), unpacker, runs: Vec::new() }
    }

    /// Fills `line`, or gives `None` if the runs do not add up to it.
    pub fn expand(&mut self, stored: &[u8], line: &mut [u8]) -> Option<()> {
        let (datum_len, (period, period_len)) = (datum_len(self.words), self.words.period());
        let datums = stored.len().div_ceil(period_len) * period;
        self.runs.resize(datums * datum_len, 0);
        self.unpacker.run(&|_| stored, datums, &mut self.runs);
        let group_len = self.group_len;
        with_known_len!(group_len => expand_runs(&self.runs, datum_len, group_len, line))
    }
}

#[inline(always)]
fn expand_runs(
    mut runs: &[u8],
    flag_len: usize,
    group_len: usize,
    mut line: &mut [u8],
) -> Option<()> {
    while !line.is_empty() {
        let flag = match *runs.split_off(..flag_len)? {
            [byte] => byte.into(),
            [a, b] => u16::from_ne_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
            ref wide => u64::from_ne_bytes(wide.try_into().ok()?),
        };
        let len = usize::try_from(flag >> 1).ok()?.checked_mul(group_len).filter(|&len| len > 0)?;
        let run = line.split_off_mut(..len)?;
        if flag & 1 == 1 {
            let group = runs.split_off(..group_len)?;
            run.chunks_exact_mut(group_len).for_each(|copy| copy.copy_from_slice(group));
        } else {
            run.copy_from_slice(runs.split_off(..len)?);
        }
    }
    Some(())
}

/// Compresses lines.
pub(crate) struct Compressor {
    words: Words,
    group: usize,
    packer: Converter,
    runs: Vec<u8>,
}

impl Compressor {
    pub fn new(words: Words, group: usize) -> Self {
        let packer = Converter::new(&[Item::each(Tap::plain(0, plain(words)))], words);
        Self { words, group, packer, runs: Vec::new() }
    }

    /// Finds the runs of a line of [`plain`] datums, and gives the bytes that they will take.
    pub fn compress(&mut self, line: &[u8]) -> usize {
        self.runs.clear();
        let len = self.group * datum_len(self.words);
        with_known_len!(len => self.find_runs(line, len));
        self.words.padded_len(self.datums() as u64) as usize
    }

    /// Packs the runs that [`compress`](Self::compress) found.
    pub fn write(&mut self, stored: &mut [u8]) {
        let datums = self.datums();
        self.packer.run(&|_| &self.runs, datums, stored);
    }

    fn datums(&self) -> usize {
        self.runs.len() / datum_len(self.words)
    }

    #[inline(always)]
    fn find_runs(&mut self, line: &[u8], group_len: usize) {
        // A repeat amid differing groups costs two flags.
        let worthwhile = group_len * if self.group == 1 { 3 } else { 2 };
        let repeats = |from: usize| {
            let (these, next) = (&line[from..], line.get(from + group_len..).unwrap_or_default());
            these.chunks_exact(group_len).zip(next.chunks_exact(group_len)).map(|(a, b)| a == b)
        };
        let (mut differing_from, mut end) = (0, 0);
        while let Some(differing) = repeats(end).position(|same| same) {
            let start = end + differing * group_len;
            end = start + (repeats(start).take_while(|&same| same).count() + 1) * group_len;
            if end - start >= worthwhile {
                self.add(&line[differing_from..start], group_len, false);
                self.add(&line[start..end], group_len, true);
                differing_from = end;
            }
        }
        self.add(&line[differing_from..], group_len, false);
    }

    #[inline(always)]
    fn add(&mut self, groups: &[u8], group_len: usize, repeated: bool) {
        let longest = (self.words.largest() >> 1).min(1 << 20) as usize;
        for run in groups.chunks(longest * group_len) {
            let flag = ((run.len() / group_len) as u64) << 1 | u64::from(repeated);
            self.runs.extend_from_slice(&flag.to_ne_bytes()[low_bytes(datum_len(self.words))]);
            self.runs.extend_from_slice(if repeated { &run[..group_len] } else { run });
        }
    }
}
