//! Words to datums and back.
//!
//! Reading, writing and transcoding are one operation here: building a line of datums from the
//! datums of other lines. A [`Converter`] plans that once, from the equations in
//! [`Words`], as a few table-driven vector kernels.

mod cache;
mod converter;
mod kernels;
mod numeric;
mod program;
pub(crate) mod rle;
mod stepwise;
mod windows;

#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

pub(crate) use cache::Traffic;
pub(crate) use converter::Converter;
pub(crate) use numeric::{expand_bits, quantize, vectorized};

use crate::layout::Words;

/// Runs `$body` with `$len` as a constant if it is a usual size of a pixel. Each copy or
/// comparison of one is then an instruction or two instead of a call.
macro_rules! with_known_len {
    ($len:ident => $body:expr) => {
        $crate::packing::with_known_len!($len, $body, [1, 2, 3, 4, 6, 8, 12, 16])
    };
    ($len:ident, $body:expr, [$($usual:literal),*]) => {
        match $len {
            $($usual => {
                let $len = $usual;
                $body
            })*
            _ => $body,
        }
    };
}
pub(crate) use with_known_len;

/// The most lines that one line is built from.
pub(crate) const MAX_STREAMS: usize = 8;

/// How the numbers in a line are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Datums {
    pub words: Words,
    /// Two's complement. Conversion goes through offset binary, which keeps order and every bit.
    pub signed: bool,
}

impl From<Words> for Datums {
    fn from(words: Words) -> Self {
        Self { words, signed: false }
    }
}

/// Where one component's samples are in one of the input lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tap {
    pub stream: usize,
    pub datums: Datums,
    /// The length of the group of datums that repeats along the line.
    pub group: usize,
    /// Where in each group the samples are.
    pub positions: Vec<usize>,
    /// Widen by repeating bits, so that white stays white. Otherwise by shifting, so that video
    /// levels stay where they are.
    pub replicate: bool,
    /// The bits above a datum in its `u16` mean that it is too large, and are not padding.
    pub clamps: bool,
}

impl Tap {
    /// Every datum of a line, in order.
    pub fn whole(stream: usize, datums: impl Into<Datums>) -> Self {
        Self {
            stream,
            datums: datums.into(),
            group: 1,
            positions: vec![0],
            replicate: true,
            clamps: false,
        }
    }

    /// Every value of a plain array, in order.
    pub fn plain(stream: usize, words: Words) -> Self {
        Self { clamps: true, ..Self::whole(stream, words) }
    }

    pub fn datum_of(&self, sample: usize) -> usize {
        let count = self.positions.len();
        sample / count * self.group + self.positions[sample % count]
    }
}

/// One datum of the group that repeats along the output line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    /// In output group `g`, sample `g * step + first` of the tap.
    From {
        tap: Tap,
        step: usize,
        first: usize,
    },
    /// The largest integer, or 1.0.
    Full,
    Zero,
}

impl Item {
    /// Each sample of the tap in turn.
    pub fn each(tap: Tap) -> Self {
        Self::From { tap, step: 1, first: 0 }
    }

    pub fn tap(&self) -> Option<&Tap> {
        match self {
            Self::From { tap, .. } => Some(tap),
            _ => None,
        }
    }
}
