//! From PNG, TIFF, EXR or JPEG to DPX, upright.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use dpxkit::{Frame, Limits, Look, Overrides};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::format::Format;
use super::losses::{CLIPPED, those};
use super::plan::Task;
use super::{Conversion, ensure_memory, unread};
use crate::outcome::usage;

/// The format of a file that is a picture but not DPX, by its contents.
pub fn detect(path: &Path) -> Option<ImageFormat> {
    let mut start = [0; 16];
    // Opening a named pipe would wait for a writer.
    path.is_file().then(|| File::open(path).ok())??.read_exact(&mut start).ok()?;
    image::guess_format(&start).ok().filter(ImageFormat::reading_enabled)
}

pub fn convert(conversion: &Conversion, task: &Task, format: ImageFormat) -> Result<Vec<String>> {
    let (args, input) = (conversion.args, task.input.display());
    // In a reel of DPX this is a bad frame, which a checked copy must not turn into a good one.
    ensure!(
        Format::of(&task.input) != Some(Format::Dpx),
        "{input}: not a DPX file but {}; rename it to convert it",
        format.to_mime_type()
    );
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
    // A decoder that panics must cost one frame, and not the reel.
    let (path, limits) = (&task.input, &conversion.options.limits);
    let (image, mut losses) = std::panic::catch_unwind(|| read(path, format, limits))
        .unwrap_or_else(|_| Err(anyhow!("the decoder failed on this file")))
        // Only the outermost message: `image` repeats each cause in it.
        .map_err(|error| anyhow!("{input}: {error}"))?;

    let written = conversion.write_dpx(&task.output, |file| {
        let (size, pixels) = ((image.width(), image.height()), image.as_bytes());
        let frame = Frame::contiguous(size, &dpxkit_image::pixel_format(image.color()), pixels)?;
        args.layout.encoder(args.depth).encode(&frame, file)
    })?;

    let is_out_of_range = |value: &f32| !(0.0..=1.0).contains(value);
    let is_clipped = args.depth.is_some_and(|depth| depth <= 16)
        && image.as_flat_samples_f32().is_some_and(|it| it.samples.iter().any(is_out_of_range));
    losses.extend(written.losses.into_iter().chain(those([(is_clipped, CLIPPED)])));
    Ok(losses)
}

/// The picture, upright, and what else its file holds.
fn read(path: &Path, format: ImageFormat, limits: &Limits) -> Result<(DynamicImage, Vec<String>)> {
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
    ensure_memory(bytes.saturating_mul(2))?;

    let losses = unread::losses(path, format, &mut decoder)?;
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    Ok((image, losses))
}

/// The decoder fills a cut JPEG with grey and says nothing, so look for an end after the last scan.
fn is_whole_jpeg(file: &[u8]) -> bool {
    const START_OF_SCAN: [u8; 2] = [0xff, 0xda];
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    let last = |marker: [u8; 2]| file.windows(2).rposition(|pair| pair == marker);
    last(END_OF_IMAGE) > last(START_OF_SCAN)
}
