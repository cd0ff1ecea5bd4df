//! From DPX to DPX: a copy, another layout, or another look. The orientation stays as it is.

use std::path::Path;

use anyhow::Result;
use dpxkit::{
    Colorimetric, Curve, Encoder, FileSource, Frame, Header, Look, Overrides, Picture, PixelFormat,
    Primaries, Reader, Sample, SignalRange, Transfer, field,
};

use super::args::DpxLayout;
use super::plan::Task;
use super::{Conversion, decode_into, losses};
use crate::reading::{self, explain};

pub fn convert(
    conversion: &Conversion,
    task: &Task,
    reader: &Reader<FileSource>,
    picture: &Picture<'_, FileSource>,
    buffer: &mut Vec<u8>,
) -> Result<Vec<String>> {
    let args = conversion.args;
    let is_unchanged = args.layout == DpxLayout::default()
        && args.depth.is_none()
        && args.element.is_none()
        && args.colour.look == Look::Codes
        && conversion.options.overrides == Overrides::default();
    if is_unchanged && reading::recovery(reader).is_none() {
        conversion.write_dpx(&task.output, |file| reader.copy_to(file))?;
        return Ok(Vec::new());
    }

    let mut encoder = args.layout.encoder(args.depth);
    encoder.header = Some(renamed(reader.header(), &task.output));
    if args.colour.look != Look::Codes {
        return render(conversion, task, reader, picture, encoder, buffer);
    }
    let written = conversion.write_dpx(&task.output, |file| match args.element {
        Some(_) => encoder.transcode_picture(picture, file),
        None => encoder.transcode(reader, file),
    })?;
    let is_clipped = picture.depth() > 16 && args.depth.is_some_and(|depth| depth <= 16);
    Ok(written.losses.into_iter().chain(losses::those([(is_clipped, losses::CLIPPED)])).collect())
}

/// A header that names its file must name the new one. The old name becomes the source's.
fn renamed(old: &Header, output: &Path) -> Header {
    let mut header = old.clone();
    let name = output.file_name().unwrap_or_default().to_string_lossy();
    if let Some(old_name) = old.text(field::FILE_NAME).filter(|old_name| *old_name != name) {
        if header.set(field::FILE_NAME, &*name).is_err() {
            header.clear(field::FILE_NAME);
        }
        if old.get(field::SOURCE_FILE_NAME).is_none() {
            // A name that is not ASCII may not be written, and is then left out.
            let _ = header.set(field::SOURCE_FILE_NAME, old_name);
        }
    }
    header
}

fn render(
    conversion: &Conversion,
    task: &Task,
    reader: &Reader<FileSource>,
    picture: &Picture<'_, FileSource>,
    mut encoder: Encoder,
    buffer: &mut Vec<u8>,
) -> Result<Vec<String>> {
    let colour = &conversion.args.colour;
    let (own_depth, transfer, primaries) = if colour.look == Look::Linear {
        let is_adx = colour.curve.or(picture.color().curve) == Some(Curve::Adx);
        let own = if is_adx { Some(Primaries::Aces) } else { picture.color().primaries };
        (32, Transfer::LINEAR, colour.primaries.or(own))
    } else {
        (picture.depth().clamp(8, 16), Transfer::SRGB, Some(Primaries::Bt709))
    };
    let depth = *encoder.depth.get_or_insert(own_depth);
    let sample = if depth > 16 { Sample::F32 } else { Sample::Bits(depth.max(8)) };
    encoder.transfer.get_or_insert(transfer);
    encoder.colorimetric.get_or_insert(colorimetric(primaries));
    if encoder.descriptors.iter().all(|code| !code.components().contains(&dpxkit::Component::Cb)) {
        encoder.range.get_or_insert(SignalRange::Full);
    }
    encoder.user_data = reader.user_data().map_err(explain)?;
    encoder.metadata = reader.metadata().map_err(explain)?;
    if let Some(header) = &mut encoder.header {
        header.clear(field::GAMMA);
        header.set(field::ORIENTATION, picture.orientation().code())?;
    }

    let format =
        if picture.has_alpha() { PixelFormat::rgba(sample) } else { PixelFormat::rgb(sample) };
    decode_into(buffer, picture, &format, &colour.decode().threads(conversion.threads))?;
    let written = conversion.write_dpx(&task.output, |file| {
        encoder.encode(&Frame::contiguous(picture.size(), &format, buffer)?, file)
    })?;
    Ok([losses::of_decoding(reader, picture, colour.look, depth), written.losses].concat())
}

fn colorimetric(primaries: Option<Primaries>) -> Colorimetric {
    match primaries {
        Some(Primaries::Bt709) => Colorimetric::BT709,
        Some(Primaries::Bt601Pal) => Colorimetric::BT601_625,
        Some(Primaries::Bt601Ntsc) => Colorimetric::BT601_525,
        Some(Primaries::Bt2020) => Colorimetric::BT2020,
        Some(Primaries::P3D65) => Colorimetric::P3_D65,
        Some(Primaries::P3Dci) => Colorimetric::P3_DCI,
        Some(Primaries::P3D60) => Colorimetric::P3_D60,
        Some(Primaries::Aces) => Colorimetric::ACES,
        _ => Colorimetric::USER_DEFINED,
    }
}
