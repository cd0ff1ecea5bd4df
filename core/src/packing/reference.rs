//! The scalar reference: equations (1) to (24) of ST 268-2, one bit at a time.
//!
//! It shares nothing with the code that it checks. The integration tests include it too.

/// How a line is stored. `packing` is the header's code.
#[derive(Clone, Copy, Debug)]
pub struct Storage {
    pub depth: u8,
    pub packing: u32,
    pub left_to_right: bool,
    pub big_endian: bool,
}

impl Storage {
    fn is_filled(self) -> bool {
        self.packing != 0 && matches!(self.depth, 10 | 12)
    }

    /// The word `i` and the position `a` of datum `n`'s least significant bit.
    fn lowest_bit(self, n: usize) -> (usize, usize) {
        let d = usize::from(self.depth);
        if !self.is_filled() {
            return match self.left_to_right {
                false => ((n * d) >> 5, (n * d) & 0x1f),
                true => (((n + 1) * d - 1) >> 5, ((n + 1) * d).wrapping_neg() & 0x1f),
            };
        }
        let z = 32 / d;
        let (r, slot) = (32 - z * d, n % z);
        let a = match (self.packing, self.left_to_right, d <= 10) {
            (1, false, true) => d * slot + r,
            (1, false, false) => 16 * slot + 16 - d,
            (1, true, true) => d * (z - 1 - slot) + r,
            (1, true, false) => 32 - 16 * slot - d,
            (_, false, true) => d * slot,
            (_, false, false) => 16 * slot,
            (_, true, true) => d * (z - 1 - slot),
            (_, true, false) => 16 - 16 * slot,
        };
        (n / z, a)
    }

    /// One line, in whole words with the unused bits zero.
    pub fn pack(self, datums: &[u64]) -> Vec<u8> {
        let d = usize::from(self.depth);
        let len = if self.is_filled() {
            datums.len().div_ceil(32 / d)
        } else {
            (datums.len() * d).div_ceil(32)
        };
        let mut words = vec![0u32; len];
        for (n, datum) in datums.iter().enumerate() {
            let (i, a) = self.lowest_bit(n);
            for bit in (0..d).filter(|bit| datum >> bit & 1 == 1) {
                // Higher bits spill into the next word, or from left to right into the one before.
                let spill = (a + bit) / 32;
                words[if self.left_to_right { i - spill } else { i + spill }] |=
                    1 << ((a + bit) % 32);
            }
        }
        let bytes =
            |word: u32| if self.big_endian { word.to_be_bytes() } else { word.to_le_bytes() };
        words.into_iter().flat_map(bytes).collect()
    }
}

/// An unsigned datum at another depth. 32 and 64 are floats, given by their bits.
pub fn rescale(datum: u64, from: u8, to: u8, replicate: bool) -> u64 {
    let largest = |depth: u8| ((1u32 << depth) - 1) as f32;
    let float = match from {
        _ if from == to => return datum,
        64 => f64::from_bits(datum) as f32,
        32 => f32::from_bits(datum as u32),
        _ if to > 16 => datum as f32 / largest(from),
        _ => {
            let bit = |at: u8| {
                if at < from || replicate { datum >> (from - 1 - at % from) & 1 } else { 0 }
            };
            return (0..to).fold(0, |wide, at| wide << 1 | bit(at));
        }
    };
    match to {
        64 => f64::from(float).to_bits(),
        32 => float.to_bits().into(),
        _ => (float.clamp(0.0, 1.0) * largest(to)).round_ties_even() as u64,
    }
}

/// A datum of this depth from random bits. Floats lie between -0.25 and 1.25.
pub fn datum_from(noise: u64, depth: u8) -> u64 {
    let level = (noise >> 11) as f64 / (1u64 << 53) as f64 * 1.5 - 0.25;
    match depth {
        64 => level.to_bits(),
        32 => (level as f32).to_bits().into(),
        _ => noise >> (64 - depth),
    }
}
