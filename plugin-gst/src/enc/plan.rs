//! How one frame is to be written: as its own file was, then as the stream says, then as the
//! properties say.

use std::error::Error;

use gst_video::{VideoColorimetry, VideoInfo};

use dpxkit::mastering::HdrMetadata;
use dpxkit::{
    ColorModel, Encoder, Header, Metadata, PixelFormat, Subsampling, Timecode, Version, field,
};

use super::labels;
use super::settings::{Depth, Settings};
use crate::formats::RawFormat;
use crate::meta::{self, Provenance};
use crate::{clock, color, tags, timecode};

/// What the input caps say.
#[derive(Clone)]
pub struct Stream {
    pub info: VideoInfo,
    pub raw: &'static RawFormat,
    /// `None` where the caps are silent and `info` has only a guess.
    pub colorimetry: Option<VideoColorimetry>,
    has_siting: bool,
    hdr: HdrMetadata,
}

impl Stream {
    pub fn new(info: &VideoInfo, caps: &gst::CapsRef) -> Option<Self> {
        let (raw, fields) = (RawFormat::find(info.format())?, caps.structure(0)?);
        let stated = fields.get::<&str>("colorimetry").ok().and_then(|name| name.parse().ok());
        Some(Self {
            info: info.clone(),
            raw,
            // Whoever made unlabelled YCbCr went by that same guess.
            colorimetry: stated.or((raw.model == ColorModel::YCbCr).then(|| info.colorimetry())),
            has_siting: fields.has_field("chroma-site")
                && raw.pixels.subsampling() != Subsampling::None,
            hdr: color::hdr_from_caps(caps),
        })
    }
}

pub struct Plan {
    pub encoder: Encoder,
    pub pixels: PixelFormat,
    /// Whether the file only gets back the depth that the decoder widened.
    pub restores_depth: bool,
    /// What the header cannot hold.
    pub losses: Vec<String>,
}

impl Plan {
    pub fn new(
        buffer: &gst::BufferRef,
        position: u64,
        stream: &Stream,
        tags: &gst::TagListRef,
        settings: &Settings,
    ) -> Result<Self, Box<dyn Error>> {
        let provenance = meta::provenance(buffer);
        let provenance = provenance.as_deref();
        let mut plan = Self::inheriting(provenance, stream.raw);
        plan.restores_depth &= settings.depth == Depth::Auto;
        settings.apply_layout(&mut plan.encoder);
        let mut header = plan.encoder.header.take().unwrap_or_default();
        header.extend();

        if provenance.is_none()
            && let Ok(position) = u32::try_from(position)
        {
            header.set(field::FRAME_POSITION, position)?;
        }
        if let Some(orientation) = tags::orientation(tags) {
            header.set(field::ORIENTATION, orientation.code())?;
        }
        for (field, text) in tags::texts(tags) {
            if provenance.is_none()
                && let Err(error) = header.set(field, text)
            {
                plan.losses.push(format!("a tag is left out: {error}"));
            }
        }
        plan.time(&mut header, stream, timecode::from_buffer(buffer))?;
        describe_geometry(&mut header, &stream.info, provenance.is_none())?;
        plan.label(&mut header, stream, provenance, settings)?;

        settings.apply_fields(&mut header)?;
        // These two would override the fields that were asked for by name.
        plan.encoder.transfer = plan.encoder.transfer.filter(|_| !settings.states(field::TRANSFER));
        plan.encoder.colorimetric =
            plan.encoder.colorimetric.filter(|_| !settings.states(field::COLORIMETRIC));
        plan.encoder.header = Some(header);
        Ok(plan)
    }

    fn inheriting(provenance: Option<&Provenance>, raw: &RawFormat) -> Self {
        let mut encoder = provenance.map(|file| file.encoder.clone()).unwrap_or_default();
        let exact = provenance.filter(|file| file.exact_format == Some(raw.format));
        if exact.is_none() {
            (encoder.depth, encoder.signed, encoder.descriptors) = (None, None, Vec::new());
            encoder.version =
                encoder.version.filter(|_| raw.pixels.subsampling() != Subsampling::Both);
        }
        let has_made_up_alpha = exact.is_some_and(|file| !file.has_alpha);
        let pixels = if has_made_up_alpha { raw.without_alpha() } else { raw.pixels.clone() };
        Self { encoder, pixels, restores_depth: exact.is_some(), losses: Vec::new() }
    }

    /// Fields that already agree are left alone, with the flag bits that they hold.
    fn time(
        &mut self,
        header: &mut Header,
        stream: &Stream,
        code: Option<Timecode>,
    ) -> dpxkit::Result<()> {
        let code = code.or(header.timecode());
        if let Some(rate) =
            clock::core_rate(stream.info.fps()).filter(|&rate| header.frame_rate() != Some(rate))
        {
            header.set_frame_rate(rate)?;
        }
        if let Some(code) = code.filter(|&code| header.timecode() != Some(code))
            && header.set_timecode(code).is_err()
        {
            header.clear(field::TIMECODE);
            self.losses.push("the time code cannot be stored at this rate, and is left out".into());
        }
        Ok(())
    }

    fn label(
        &mut self,
        header: &mut Header,
        stream: &Stream,
        provenance: Option<&Provenance>,
        settings: &Settings,
    ) -> dpxkit::Result<()> {
        let encoder = &mut self.encoder;
        if let Some(colorimetry) = &stream.colorimetry {
            labels::apply(colorimetry, provenance.map(|file| &file.colorimetry), encoder, header)?;
        }
        if encoder.metadata.is_none() && stream.hdr != HdrMetadata::default() {
            encoder.metadata = Some(Metadata::new(Metadata::XMP, stream.hdr.to_xmp())?);
        }
        let editions = [
            encoder.transfer.and_then(|code| code.since()),
            encoder.colorimetric.and_then(|code| code.since()),
        ];
        let needs_hdr = editions.contains(&Some(Version::V2Hdr)) || encoder.metadata.is_some();
        if needs_hdr && settings.version == super::settings::Version::Auto {
            encoder.version = Some(Version::V2Hdr);
        }
        let siting = color::SITINGS
            .into_iter()
            .find(|&(_, site)| stream.has_siting && site == stream.info.chroma_site());
        if let Some((siting, _)) = siting.filter(|_| provenance.is_none()) {
            // The encoder takes the siting from a header that has the field.
            let is_hdr = encoder
                .version
                .map_or(stream.raw.pixels.subsampling() == Subsampling::Both, |version| {
                    version == Version::V2Hdr
                });
            if is_hdr {
                header.set(field::VERSION, Version::V2Hdr.as_str())?;
                for field in dpxkit::Field::all().filter(|field| field.since() == Version::V2Hdr) {
                    header.clear(field);
                }
                header.set(field::SITING, siting.code())?;
            }
        }
        Ok(())
    }
}

/// A header that has no word on these is taken as square and progressive, and stays so.
fn describe_geometry(header: &mut Header, info: &VideoInfo, is_new: bool) -> dpxkit::Result<()> {
    let aspect = (info.par().numer() as u32, info.par().denom() as u32);

    if is_new || header.pixel_aspect().unwrap_or((1, 1)) != aspect {
        header.set(field::ASPECT_HORIZONTAL, aspect.0)?;
        header.set(field::ASPECT_VERTICAL, aspect.1)?;
    }
    if is_new || header.is_interlaced().unwrap_or(false) != info.is_interlaced() {
        header.set(field::INTERLACE, u32::from(info.is_interlaced()))?;
    }
    Ok(())
}
