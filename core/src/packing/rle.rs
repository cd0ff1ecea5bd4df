//! Run-length coding of one line, on unpacked datums.
//!
//! A run starts with a flag of one datum: its low bit says whether one group is repeated or each
//! is given, and the other bits count the groups.

use super::{Converter, Item, Tap};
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
    pub fn expand(&mut self, stored: &[u8], mut line: &mut [u8]) -> Option<()> {
        let (datum_len, (period, period_len)) = (datum_len(self.words), self.words.period());
        let datums = stored.len().div_ceil(period_len) * period;
        self.runs.resize(datums * datum_len, 0);
        self.unpacker.run(&|_| stored, datums, &mut self.runs);
        let mut runs = self.runs.as_slice();
        while !line.is_empty() {
            let mut flag = [0; 8];
            flag[low_bytes(datum_len)].copy_from_slice(runs.split_off(..datum_len)?);
            let flag = u64::from_ne_bytes(flag);
            let len = usize::try_from(flag >> 1)
                .ok()?
                .checked_mul(self.group_len)
                .filter(|&len| len > 0)?;
            let run = line.split_off_mut(..len)?;
            let mut filled = if flag & 1 == 1 { self.group_len } else { len };
            run[..filled].copy_from_slice(runs.split_off(..filled)?);
            while filled < len {
                run.copy_within(..filled.min(len - filled), filled);
                filled *= 2;
            }
        }
        Some(())
    }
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
        // A known length turns each comparison into one or two instructions.
        match self.group * datum_len(self.words) {
            1 => self.find_runs(line, 1),
            2 => self.find_runs(line, 2),
            3 => self.find_runs(line, 3),
            4 => self.find_runs(line, 4),
            6 => self.find_runs(line, 6),
            8 => self.find_runs(line, 8),
            len => self.find_runs(line, len),
        }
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
        let groups = line.len() / group_len;
        let group = |at: usize| &line[at * group_len..][..group_len];
        // A repeat amid differing groups costs two flags.
        let worthwhile = if self.group == 1 { 3 } else { 2 };
        let (mut differing_from, mut start) = (0, 0);
        while start < groups {
            let end = (start + 1..groups).find(|&at| group(at) != group(start)).unwrap_or(groups);
            if end - start >= worthwhile {
                self.add(&line[differing_from * group_len..start * group_len], group_len, false);
                self.add(&line[start * group_len..end * group_len], group_len, true);
                differing_from = end;
            }
            start = end;
        }
        self.add(&line[differing_from * group_len..], group_len, false);
    }

    fn add(&mut self, groups: &[u8], group_len: usize, repeated: bool) {
        let longest = (self.words.largest() >> 1).min(1 << 20) as usize;
        for run in groups.chunks(longest * group_len) {
            let flag = ((run.len() / group_len) as u64) << 1 | u64::from(repeated);
            self.runs.extend_from_slice(&flag.to_ne_bytes()[low_bytes(datum_len(self.words))]);
            self.runs.extend_from_slice(if repeated { &run[..group_len] } else { run });
        }
    }
}
