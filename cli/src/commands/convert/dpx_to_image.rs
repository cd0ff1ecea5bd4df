//! From DPX to PNG, TIFF, EXR or JPEG, upright.

use std::io::{BufWriter, Seek, Write};

use anyhow::{Context, Result};
use dpxkit::{ColorModel, Curve, FileSource, Look, Picture, Reader, SignalRange};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::openexr::OpenExrEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::tiff::TiffEncoder;
use image::{ColorType, ImageEncoder, ImageError, ImageResult};

use super::format::Format;
use super::losses::{self, those};
use super::plan::Task;
use super::{Conversion, decode_into, ensure_memory, tiff_with_alpha};
use crate::reading::explain;

const JPEG_QUALITY: u8 = 92;

pub fn convert(
    conversion: &Conversion,
    task: &Task,
    reader: &Reader<FileSource>,
    picture: &Picture<'_, FileSource>,
    buffer: &mut Vec<u8>,
) -> Result<Vec<String>> {
    let (args, format) = (conversion.args, conversion.format);
    let look = args.colour.look;
    let depth = args.depth.unwrap_or_else(|| default_depth(format, picture.depth(), look));
    let has_alpha = picture.has_alpha() && format != Format::Jpeg;
    // The TIFF writer has no grey with alpha.
    let is_grey = picture.model() == ColorModel::Gray && !(has_alpha && format == Format::Tiff);
    let color_type = color_type(depth, is_grey, has_alpha);

    let options = args.colour.decode().upright().threads(conversion.threads);
    let pixel_format = dpxkit_image::pixel_format(color_type);
    if format == Format::Png {
        // The pixels, a big-endian copy, and all the compressed data in a buffer that doubles.
        let bytes = (picture.output_len(&pixel_format, &options) as u64).saturating_mul(4);
        ensure_memory(bytes).map_err(|error| explain(error.with_path(&task.input)))?;
    }
    decode_into(buffer, picture, &pixel_format, &options)?;
    let pixels = Pixels { bytes: buffer, size: picture.output_size(&options), color_type };
    conversion.write(&task.output, |file| {
        let result = pixels.write(format, args.quality, BufWriter::with_capacity(1 << 18, file));
        let result = result.map_err(|error| match error {
            ImageError::IoError(error) => anyhow::Error::from(error),
            other => anyhow::anyhow!("{other}"),
        });
        result.with_context(|| task.output.display().to_string())
    })?;

    let color = picture.color();
    let (is_codes, is_exr) = (look == Look::Codes, format == Format::Exr);
    let keeps_range = is_codes && picture.model() != ColorModel::YCbCr;
    // Viewers take an unlabelled picture for sRGB, and video is close to that.
    let is_viewable = |curve: &Curve| {
        matches!(curve, Curve::Linear | Curve::Srgb | Curve::Bt709 | Curve::Smpte240 | Curve::Xvycc)
    };
    let unsaid_curve = color.curve.filter(|curve| is_codes && !is_exr && !is_viewable(curve));
    let mut losses = losses::of_decoding(reader, picture, look, depth);
    losses.extend(those([
        (picture.has_alpha() && !has_alpha, "JPEG has no alpha, so it is left out"),
        (format == Format::Jpeg, "JPEG compression is lossy"),
        (losses::has_metadata(reader), &format!("{format} does not keep the header's metadata")),
        (
            keeps_range && color.range() != SignalRange::Full,
            &format!("the codes are not full range, which {format} does not say"),
        ),
        (
            is_exr && is_codes && picture.depth() <= 16 && color.curve != Some(Curve::Linear),
            "EXR gets the code values from 0 to 1; --look linear gives linear light",
        ),
        (is_exr && has_alpha, "colours are not premultiplied by alpha, as EXR readers expect"),
    ]));
    losses.extend(unsaid_curve.map(|curve| {
        format!("the codes keep their curve, {curve}, which {format} does not say; --look display gives a preview")
    }));
    Ok(losses)
}

/// The least depth that loses nothing, or else the most that the format has.
fn default_depth(format: Format, bits: u8, look: Look) -> u8 {
    let needed = match look {
        Look::Linear => 32,
        Look::Display => bits.min(16),
        _ => bits,
    };
    let depths = format.depths();
    depths.iter().copied().find(|&depth| depth >= needed).unwrap_or(depths[depths.len() - 1])
}

fn color_type(depth: u8, is_grey: bool, has_alpha: bool) -> ColorType {
    let [grey, grey_alpha, rgb, rgba] = match depth {
        8 => [ColorType::L8, ColorType::La8, ColorType::Rgb8, ColorType::Rgba8],
        16 => [ColorType::L16, ColorType::La16, ColorType::Rgb16, ColorType::Rgba16],
        _ => [ColorType::Rgb32F, ColorType::Rgba32F, ColorType::Rgb32F, ColorType::Rgba32F],
    };
    match (is_grey, has_alpha) {
        (true, false) => grey,
        (true, true) => grey_alpha,
        (false, false) => rgb,
        (false, true) => rgba,
    }
}

struct Pixels<'a> {
    bytes: &'a [u8],
    size: (u32, u32),
    color_type: ColorType,
}

impl Pixels<'_> {
    fn write(
        &self,
        format: Format,
        quality: Option<u8>,
        mut file: impl Write + Seek,
    ) -> ImageResult<()> {
        match format {
            Format::Png => self.encode(PngEncoder::new(&mut file)),
            Format::Tiff if self.color_type.has_alpha() => {
                tiff_with_alpha::write(self.bytes, self.size, self.color_type, &mut file)
            }
            Format::Tiff => self.encode(TiffEncoder::new(&mut file)),
            Format::Exr => self.encode(OpenExrEncoder::new(&mut file)),
            Format::Jpeg => self
                .encode(JpegEncoder::new_with_quality(&mut file, quality.unwrap_or(JPEG_QUALITY))),
            Format::Dpx => self.encode(dpxkit_image::DpxEncoder::new(&mut file)),
        }?;
        Ok(file.flush()?)
    }

    fn encode(&self, encoder: impl ImageEncoder) -> ImageResult<()> {
        encoder.write_image(self.bytes, self.size.0, self.size.1, self.color_type.into())
    }
}
