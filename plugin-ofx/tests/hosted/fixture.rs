//! DPX files written from the standard's tables, so that no expected value comes from dpxkit.

/// Offsets in the header. Those of an element are the first one's.
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub mod at {
    pub const IMAGE_OFFSET: usize = 4;
    pub const FILE_SIZE: usize = 16;
    pub const CREATOR: usize = 160;
    pub const ORIENTATION: usize = 768;
    pub const ELEMENT_COUNT: usize = 770;
    pub const WIDTH: usize = 772;
    pub const HEIGHT: usize = 776;
    pub const SIGN: usize = 780;
    pub const LOW_CODE: usize = 784;
    pub const HIGH_CODE: usize = 792;
    pub const DESCRIPTOR: usize = 800;
    pub const TRANSFER: usize = 801;
    pub const DEPTH: usize = 803;
    pub const PACKING: usize = 804;
    pub const ENCODING: usize = 806;
    pub const DATA_OFFSET: usize = 808;
    pub const LINE_PADDING: usize = 812;
    pub const IMAGE_PADDING: usize = 816;
    pub const ASPECT: usize = 1628;
    pub const FILM_RATE: usize = 1724;
    pub const TIMECODE: usize = 1920;
}

/// A big-endian V2.0 file.
#[derive(Clone)]
pub struct Dpx {
    pub size: [usize; 2],
    bytes: Vec<u8>,
    elements: usize,
}

impl Dpx {
    /// A header with no elements yet.
    pub fn new(width: usize, height: usize) -> Self {
        let mut bytes = vec![0xff; 2048];
        let texts = [8..16, 36..660, 664..768, 1356..1408, 1432..1620, 1664..1712, 1732..1920];
        let descriptions = (0..8).map(|element| 820 + 72 * element..852 + 72 * element);
        for text in texts.into_iter().chain(descriptions) {
            bytes[text].fill(0);
        }
        Self { size: [width, height], bytes, elements: 0 }
            .with(0, *b"SDPX")
            .with(8, *b"V2.0")
            .with_words(at::IMAGE_OFFSET, [2048])
            .with_words(24, [1664, 384, 0])
            .with(at::ORIENTATION, [0, 0])
            .with_words(at::WIDTH, [width as u32, height as u32])
    }

    /// 10-bit printing-density RGB whose codes are [`code`]'s for this seed.
    pub fn rgb(width: usize, height: usize, seed: usize) -> Self {
        Self::new(width, height).with_element(50, 10, |x, y| [0, 1, 2].map(|c| code(seed, x, y, c)))
    }

    /// Adds an element of 16 bits, or of three components of 10 bits, whose lines end on words.
    pub fn with_element<const N: usize>(
        mut self,
        descriptor: u8,
        depth: u8,
        datums: impl Fn(usize, usize) -> [u16; N],
    ) -> Self {
        let (start, shift) = (self.bytes.len() as u32, 72 * self.elements);
        for y in 0..self.size[1] {
            for pixel in (0..self.size[0]).map(|x| datums(x, y)) {
                if depth == 10 {
                    let word = pixel.iter().fold(0, |word, &datum| word << 10 | u32::from(datum));
                    self.bytes.extend((word << 2).to_be_bytes());
                } else {
                    self.bytes.extend(pixel.iter().flat_map(|datum| datum.to_be_bytes()));
                }
            }
            assert_eq!(self.bytes.len() % 4, 0);
        }
        self.elements += 1;
        let (length, count) = (self.bytes.len() as u32, self.elements as u8);
        self.with(at::ELEMENT_COUNT, [0, count])
            .with_words(at::FILE_SIZE, [length])
            .with_words(shift + at::SIGN, [0])
            .with(shift + at::DESCRIPTOR, [descriptor, 1, 1, depth, 0, u8::from(depth == 10), 0, 0])
            .with_words(shift + at::DATA_OFFSET, [start, 0, 0])
    }

    pub fn with<const N: usize>(mut self, offset: usize, bytes: [u8; N]) -> Self {
        self.bytes[offset..][..N].copy_from_slice(&bytes);
        self
    }

    pub fn with_words<const N: usize>(self, offset: usize, words: [u32; N]) -> Self {
        (offset..)
            .step_by(4)
            .zip(words)
            .fold(self, |file, (at, word)| file.with(at, word.to_be_bytes()))
    }

    pub fn truncated_to(mut self, length: usize) -> Self {
        self.bytes.truncate(length);
        self
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// A 10-bit code that differs between neighbours, components and seeds.
pub fn code(seed: usize, x: usize, y: usize, component: usize) -> u16 {
    ((seed * 101 + x * 37 + y * 211 + x * y * 13 + component * 331) % 1024) as u16
}

/// The pixel of [`Dpx::rgb`] as code values.
pub fn rgb(seed: usize, x: usize, y: usize) -> [f64; 4] {
    let [r, g, b] = [0, 1, 2].map(|component| f64::from(code(seed, x, y, component)) / 1023.0);
    [r, g, b, 1.0]
}
