//! A change to a file as a list of byte ranges and what replaces them.

use std::io;

use crate::Source;

/// Bytes of the old file, and the bytes that take their place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Splice {
    /// Where the bytes are in the old file.
    pub offset: u64,
    /// What is there.
    pub old: Vec<u8>,
    /// What comes instead. It may be longer or shorter.
    pub new: Vec<u8>,
}

/// The splices that turn `old` into `new`, which is at least as long.
pub(super) fn between(old: &[u8], new: &[u8]) -> Vec<Splice> {
    /// Changes closer than this are cheaper to record as one.
    const NEAR: usize = 16;
    let mut ranges: Vec<std::ops::Range<usize>> = Vec::new();
    for at in (0..old.len()).filter(|&at| old[at] != new[at]) {
        match ranges.last_mut() {
            Some(range) if at < range.end + NEAR => range.end = at + 1,
            _ => ranges.push(at..at + 1),
        }
    }
    let changed = ranges.into_iter().map(|range| Splice {
        offset: range.start as u64,
        old: old[range.clone()].to_vec(),
        new: new[range].to_vec(),
    });
    let added = (new.len() > old.len()).then(|| Splice {
        offset: old.len() as u64,
        old: Vec::new(),
        new: new[old.len()..].to_vec(),
    });
    changed.chain(added).collect()
}

/// A file as it would be after some splices, which are in order and lie within it.
pub(super) struct Spliced<'a> {
    pub source: &'a dyn Source,
    pub splices: &'a [Splice],
}

impl Source for Spliced<'_> {
    fn size(&self) -> u64 {
        let grown = |size: u64, splice: &Splice| {
            (size + splice.new.len() as u64).saturating_sub(splice.old.len() as u64)
        };
        self.splices.iter().fold(self.source.size(), grown)
    }

    fn read_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        // `offset` counts from the start of the piece in hand, and `kept` is where it is in the source.
        let mut kept = 0;
        let mut take =
            |len: u64, buffer: &mut &mut [u8], fill: &dyn Fn(u64, &mut [u8]) -> io::Result<()>| {
                let wanted = len.saturating_sub(offset).min(buffer.len() as u64) as usize;
                if wanted > 0 {
                    let (part, rest) = std::mem::take(buffer).split_at_mut(wanted);
                    fill(offset, part)?;
                    *buffer = rest;
                }
                offset = offset.saturating_sub(len);
                io::Result::Ok(())
            };
        for splice in self.splices {
            take(splice.offset - kept, &mut buffer, &|at, part| {
                self.source.read_at(kept + at, part)
            })?;
            take(splice.new.len() as u64, &mut buffer, &|at, part| splice.new.read_at(at, part))?;
            kept = splice.offset + splice.old.len() as u64;
        }
        take(u64::MAX, &mut buffer, &|at, part| self.source.read_at(kept.saturating_add(at), part))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_of_a_spliced_file_reads_right() {
        let splice =
            |offset, old: &str, new: &str| Splice { offset, old: old.into(), new: new.into() };
        let splices =
            [splice(0, "a", "A"), splice(3, "", "++"), splice(3, "de", ""), splice(7, "h", "HHH")];
        let spliced = Spliced { source: &b"abcdefghi".to_vec(), splices: &splices };
        let expected = b"Abc++fgHHHi";
        assert_eq!(spliced.size(), expected.len() as u64);
        for start in 0..expected.len() {
            for end in start..=expected.len() {
                let mut bytes = vec![0; end - start];
                spliced.read_at(start as u64, &mut bytes).unwrap();
                assert_eq!(bytes, expected[start..end]);
            }
        }
        assert!(spliced.read_at(10, &mut [0; 2]).is_err());
    }
}
