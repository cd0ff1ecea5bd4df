//! The frames that are measured.

use anyhow::Result;
use dpxkit::{
    ByteOrder, Component, Descriptor, Encoder, Frame, Packing, PixelFormat, Sample, SignalRange,
};

pub const SIZE: (u32, u32) = (4096, 3112);

#[derive(Clone, Copy)]
pub struct Subject {
    pub depth: u8,
    pub packing: Packing,
    pub descriptor: Descriptor,
    pub order: ByteOrder,
    pub size: (u32, u32),
}

impl Subject {
    /// What nearly every film scan is.
    pub const SCAN: Self = Self {
        depth: 10,
        packing: Packing::FilledA,
        descriptor: Descriptor::RGB,
        order: ByteOrder::Big,
        size: SIZE,
    };

    pub fn name(&self) -> String {
        let depth = match (self.depth, self.packing) {
            (32, _) => "float".to_owned(),
            (10 | 12, Packing::Packed) => format!("{}-bit packed", self.depth),
            (10 | 12, _) => format!("{}-bit filled", self.depth),
            _ => format!("{}-bit", self.depth),
        };
        let components = match self.descriptor {
            Descriptor::LUMA => "luma",
            Descriptor::RGB => "RGB",
            Descriptor::RGBA => "RGBA",
            _ => "4:2:2",
        };
        format!("{depth} {components}")
    }

    /// The smallest sample that holds a datum as it is.
    pub fn sample(&self) -> Sample {
        match self.depth {
            8 => Sample::U8,
            32 => Sample::F32,
            depth => Sample::Bits(depth),
        }
    }

    pub fn interleaved(&self, sample: Sample) -> PixelFormat {
        PixelFormat::interleaved(sample, self.descriptor.components())
            .subsampled(self.descriptor.subsampling())
    }

    pub fn planar(&self) -> PixelFormat {
        let components = match self.descriptor {
            Descriptor::YCBCR_422 => &[Component::Luma, Component::Cb, Component::Cr],
            other => other.components(),
        };
        PixelFormat::planar(self.sample(), components).subsampled(self.descriptor.subsampling())
    }

    pub fn encoder(&self) -> Encoder {
        let mut encoder = Encoder::new();
        (encoder.depth, encoder.packing) = (Some(self.depth), Some(self.packing));
        (encoder.byte_order, encoder.range) = (self.order, Some(SignalRange::Full));
        encoder
    }

    /// A file of noise, which gives no reader a shortcut.
    pub fn file(&self) -> Result<Vec<u8>> {
        let format = self.interleaved(Sample::U16);
        let (row_len, rows) = format.plane_size(0, self.size);
        let mut noise = dpxkit::memory::zeroed::<u8>(row_len * rows)?;
        let mut state = 0x9e37_79b9_7f4a_7c15_u64;
        for bytes in noise.as_chunks_mut().0 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            *bytes = (state ^ state >> 29).to_ne_bytes();
        }
        let mut file = Vec::new();
        self.encoder().encode_into(&Frame::contiguous(self.size, &format, &noise)?, &mut file)?;
        Ok(file)
    }
}

/// Every layout in real use, big-endian.
pub fn layouts() -> impl Iterator<Item = Subject> {
    use Packing::{FilledA, Packed};
    let depths =
        [(8, Packed), (10, FilledA), (12, FilledA), (12, Packed), (16, Packed), (32, Packed)];
    let descriptors = [Descriptor::LUMA, Descriptor::RGB, Descriptor::RGBA, Descriptor::YCBCR_422];
    depths.into_iter().flat_map(move |(depth, packing)| {
        descriptors.map(|descriptor| Subject { depth, packing, descriptor, ..Subject::SCAN })
    })
}
