//! What a PNG, TIFF, EXR or JPEG file holds that `image`'s decoders pass over without a word.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Result, ensure};
use image::codecs::png::PngDecoder;
use image::{ColorType, ImageDecoder, ImageFormat};
use tiff::tags::{ExtraSamples, PhotometricInterpretation, Tag};

use super::losses::those;

const METADATA: &str = "the file's metadata is left out";
const MORE_PICTURES: &str = "only the first of the file's pictures is converted";
const PREMULTIPLIED: &str = "colours stay premultiplied by alpha, which DPX does not say";

/// A sentence for each loss, or an error for a file that the decoder would misread.
pub fn losses(
    path: &Path,
    format: ImageFormat,
    decoder: &mut impl ImageDecoder,
) -> Result<Vec<String>> {
    let file = BufReader::new(File::open(path)?);
    let mut losses = match format {
        ImageFormat::Tiff => of_tiff(file, decoder.color_type())?,
        ImageFormat::OpenExr => of_exr(file, decoder.color_type())?,
        ImageFormat::Png => those([(PngDecoder::new(file)?.is_apng()?, MORE_PICTURES)]).collect(),
        _ => Vec::new(),
    };
    let is_there = |part: Result<Option<_>, _>| part.is_ok_and(|part| part.is_some());
    let metadata = [decoder.exif_metadata(), decoder.xmp_metadata(), decoder.iptc_metadata()];
    losses.extend(those([
        (metadata.into_iter().any(is_there), METADATA),
        (is_there(decoder.icc_profile()), "DPX has no place for the ICC profile"),
    ]));
    Ok(losses)
}

fn of_tiff(file: BufReader<File>, decoded: ColorType) -> Result<Vec<String>> {
    let mut tiff = tiff::decoder::Decoder::new(file)?;
    let samples = tiff.find_tag_unsigned(Tag::SamplesPerPixel)?.unwrap_or(1_u16);
    let extra = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
    let is_cmyk = tiff.find_tag_unsigned(Tag::PhotometricInterpretation)?
        == Some(PhotometricInterpretation::CMYK.to_u16());
    let kept = u16::from(decoded.channel_count());
    let is_tiled = tiff.find_tag(Tag::TileWidth)?.is_some();
    let is_planar = samples > 1 && tiff.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2_u16);
    let is_predicted = tiff.find_tag_unsigned::<u16>(Tag::Predictor)?.is_some_and(|it| it > 1);
    // Such as a film scanner's infrared.
    let has_more_channels = !is_cmyk && samples > kept;
    let is_reversed = tiff.find_tag_unsigned(Tag::FillOrder)? == Some(2_u16);
    ensure!(!is_reversed, "a TIFF whose bits are in reverse fill order cannot be read");
    ensure!(!(is_tiled && is_planar), "a TIFF in tiles and in planes cannot be read");
    ensure!(
        !has_more_channels || is_planar || !(is_tiled || is_predicted),
        "a TIFF with a channel beyond colour and alpha can be read only without tiles and without a predictor"
    );
    let texts = [Tag::Artist, Tag::Copyright, Tag::DateTime, Tag::ImageDescription, Tag::Model];
    let has_text = texts.into_iter().any(|tag| !matches!(tiff.find_tag(tag), Ok(None)));
    Ok(those([
        (tiff.more_images(), MORE_PICTURES),
        (is_cmyk, "CMYK becomes RGB by a plain formula, without colour management"),
        (has_more_channels, &format!("only {kept} of {samples} channels are converted")),
        (extra.first() == Some(&ExtraSamples::AssociatedAlpha.to_u16()), PREMULTIPLIED),
        (has_text, METADATA),
    ])
    .collect())
}

fn of_exr(file: BufReader<File>, decoded: ColorType) -> Result<Vec<String>> {
    let parts = exr::meta::MetaData::read_from_buffered(file, false)?.headers;
    let kept = usize::from(decoded.channel_count());
    let channels: usize = parts.iter().map(|part| part.channels.list.len()).sum();
    let is_cropped =
        parts.iter().any(|it| !it.shared_attributes.display_window.contains(it.data_window()));
    let has_metadata = parts.iter().any(|part| {
        let (shared, own) = (&part.shared_attributes, &part.own_attributes);
        [&own.owner, &own.comments, &own.capture_date].iter().any(|text| text.is_some())
            || own.frames_per_second.is_some()
            || own.film_key_code.is_some()
            || shared.time_code.is_some()
            || shared.chromaticities.is_some()
            || shared.pixel_aspect != 1.0
            || !(own.other.is_empty() && shared.other.is_empty())
    });
    Ok(those([
        (channels > kept, &format!("only {kept} of {channels} channels are converted")),
        (is_cropped, "pixels outside the display window are left out"),
        (decoded.has_alpha(), PREMULTIPLIED),
        (has_metadata, METADATA),
    ])
    .collect())
}
