//! From PNG, TIFF, EXR or JPEG to DPX, upright.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use dpxkit::{Frame, Limits, Look, Overrides};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::Conversion;
use super::format::Format;
use super::losses::{CLIPPED, those};
use super::plan::Task;
use crate::outcome::usage;

/// The format of a file that is a picture but not DPX, by its contents.
pub fn detect(path: &Path) -> Option<ImageFormat> {
    let mut start = [0; 16];
    // Opening a named pipe would wait for a writer.
    path.is_file().then(|| File::open(path).ok())??.read_exact(&mut start).ok()?;
    image::guess_format(&start).ok()
}

pub fn convert(conversion: &Conversion, task: &Task, format: ImageFormat) -> Result<Vec<String>> {
    let (args, input) = (conversion.args, task.input.display());
    if conversion.format != Format::Dpx {
        return Err(usage(format!("neither {input} nor the output is DPX")));
    }
    if args.colour.look != Look::Codes
        || args.element.is_some()
        || conversion.options.overrides != Overrides::default()
    {
        return Err(usage(format!(
            "--look, --element and --assume need DPX, which {input} is not"
        )));
    }
    // Only the outermost message: `image` repeats each cause in it.
    let (image, has_profile) = read(&task.input, format, &conversion.options.limits)
        .map_err(|error| anyhow!("{input}: {error}"))?;

    let written = conversion.write_dpx(&task.output, |file| {
        let (size, pixels) = ((image.width(), image.height()), image.as_bytes());
        let frame = Frame::contiguous(size, &dpxkit_image::pixel_format(image.color()), pixels)?;
        args.layout.encoder(args.depth).encode(&frame, file)
    })?;

    let is_out_of_range = |value: &f32| !(0.0..=1.0).contains(value);
    let is_clipped = args.depth.is_some_and(|depth| depth <= 16)
        && image.as_flat_samples_f32().is_some_and(|it| it.samples.iter().any(is_out_of_range));
    let is_premultiplied = format == ImageFormat::OpenExr && image.color().has_alpha();
    let mut losses = written.losses;
    losses.extend(those([
        (is_clipped, CLIPPED),
        (has_profile, "DPX has no place for the ICC profile"),
        (is_premultiplied, "colours stay as they are, though EXR premultiplies them by alpha"),
    ]));
    Ok(losses)
}

/// The picture, upright, and whether it had an ICC profile.
fn read(path: &Path, format: ImageFormat, limits: &Limits) -> Result<(DynamicImage, bool)> {
    if format == ImageFormat::Jpeg {
        ensure!(is_whole_jpeg(&std::fs::read(path)?), "truncated: the JPEG data has no end");
    }
    let mut allowed = image::Limits::no_limits();
    allowed.max_image_width = Some(limits.max_width);
    allowed.max_image_height = Some(limits.max_height);
    allowed.max_alloc = Some(limits.max_frame_bytes);
    let mut reader = ImageReader::open(path)?;
    reader.set_format(format);
    reader.limits(allowed);
    let mut decoder = reader.into_decoder()?;

    let (bytes, limit) = (decoder.total_bytes(), limits.max_frame_bytes);
    ensure!(bytes <= limit, "over the limit of {limit} bytes in a frame: it has {bytes}");
    // These decoders abort when memory runs out, and need up to twice the picture.
    let twice = usize::try_from(bytes.saturating_mul(2)).unwrap_or(usize::MAX);
    drop(dpxkit::memory::zeroed::<u8>(twice)?);

    let has_profile = decoder.icc_profile().is_ok_and(|profile| profile.is_some());
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    Ok((image, has_profile))
}

/// The decoder fills a cut JPEG with grey and says nothing, so look for an end after the last scan.
fn is_whole_jpeg(file: &[u8]) -> bool {
    const START_OF_SCAN: [u8; 2] = [0xff, 0xda];
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    let last = |marker: [u8; 2]| file.windows(2).rposition(|pair| pair == marker);
    last(END_OF_IMAGE) > last(START_OF_SCAN)
}
