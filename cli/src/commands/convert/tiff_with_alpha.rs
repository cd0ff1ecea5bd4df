//! RGBA as TIFF. `image`'s writer omits the tag that calls the fourth sample alpha, which leaves
//! readers to guess whether it is that, and whether the colours are premultiplied.

use std::io::{self, Seek, Write};

use image::{ColorType, ImageResult};
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::ExtraSamples;
use tiff::{TiffError, TiffResult};

pub fn write(
    bytes: &[u8],
    size: (u32, u32),
    color_type: ColorType,
    file: impl Write + Seek,
) -> ImageResult<()> {
    let result = match color_type {
        ColorType::Rgba8 => strips::<colortype::RGB8, 1>(bytes, size, u8::from_ne_bytes, file),
        ColorType::Rgba16 => strips::<colortype::RGB16, 2>(bytes, size, u16::from_ne_bytes, file),
        _ => strips::<colortype::RGB32Float, 4>(bytes, size, f32::from_ne_bytes, file),
    };
    result.map_err(|error| match error {
        TiffError::IoError(error) => error.into(),
        other => io::Error::other(other.to_string()).into(),
    })
}

fn strips<C: colortype::ColorType, const N: usize>(
    bytes: &[u8],
    (width, height): (u32, u32),
    sample: impl Fn([u8; N]) -> C::Inner,
    file: impl Write + Seek,
) -> TiffResult<()>
where
    [C::Inner]: TiffValue,
{
    let mut encoder = TiffEncoder::new(file)?;
    let mut image = encoder.new_image::<C>(width, height)?;
    image.extra_samples(&[ExtraSamples::UnassociatedAlpha])?;
    for strip in bytes.as_chunks().0.chunks(image.next_strip_sample_count() as usize) {
        image.write_strip(&strip.iter().copied().map(&sample).collect::<Vec<_>>())?;
    }
    image.finish()
}
