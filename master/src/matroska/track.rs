//! A TrackEntry, written and read.

use dpxkit::FieldOrder;

use super::id;
use crate::ebml::{self, Put};

const FFV1: &str = "V_FFV1";
const VIDEO_FOR_WINDOWS: &str = "V_MS/VFW/FOURCC";
const FLAC: &str = "A_FLAC";
const PCM_INTEGER: &str = "A_PCM/INT/LIT";
const PCM_FLOAT: &str = "A_PCM/FLOAT/IEEE";

/// The bytes of a BITMAPINFOHEADER, which precedes the codec's own data in Video for Windows.
const BITMAP_HEADER_LEN: usize = 40;

/// What a TrackEntry says of a picture.
pub struct Video<'a> {
    pub size: (u32, u32),
    pub frame_nanoseconds: u64,
    pub pixel_aspect: (u32, u32),
    pub is_interlaced: bool,
    pub field_order: Option<FieldOrder>,
    /// The children of Colour.
    pub color: &'a [u8],
    pub configuration_record: &'a [u8],
    pub has_native_codec_id: bool,
}

impl Video<'_> {
    pub fn put(&self, entry: &mut Vec<u8>) {
        let (width, height) = self.size;
        entry.uint(id::TRACK_TYPE, 1);
        entry.uint(id::DEFAULT_DURATION, self.frame_nanoseconds);
        // RAWcooked needs the codec's id before its data.
        entry.text(id::CODEC_ID, if self.has_native_codec_id { FFV1 } else { VIDEO_FOR_WINDOWS });
        entry.parent(id::VIDEO, |video| {
            video.uint(id::PIXEL_WIDTH, width.into());
            video.uint(id::PIXEL_HEIGHT, height.into());
            video.uint(id::FLAG_INTERLACED, if self.is_interlaced { 1 } else { 2 });
            if let Some(order) = self.field_order {
                // The codes for fields whose lines alternate in one frame.
                video.uint(id::FIELD_ORDER, if order == FieldOrder::TopFirst { 9 } else { 14 });
            }
            if let (across, down) = self.pixel_aspect
                && across != down
            {
                let (width, height) = lowest_terms(
                    u64::from(width) * u64::from(across),
                    u64::from(height) * u64::from(down),
                );
                video.uint(id::DISPLAY_WIDTH, width);
                video.uint(id::DISPLAY_HEIGHT, height);
                // The two are a ratio, not pixels.
                video.uint(id::DISPLAY_UNIT, 3);
            }
            if !self.color.is_empty() {
                video.binary(id::COLOUR, self.color);
            }
        });
        let mut private = Vec::new();
        if !self.has_native_codec_id {
            let len = (BITMAP_HEADER_LEN + self.configuration_record.len()) as u32;
            // One plane of 24 bits, as FFmpeg states whatever the picture is.
            private
                .extend([len, width, height, 24 << 16 | 1].into_iter().flat_map(u32::to_le_bytes));
            private.extend(b"FFV1");
            private.resize(BITMAP_HEADER_LEN, 0);
        }
        private.extend(self.configuration_record);
        entry.binary(id::CODEC_PRIVATE, &private);
    }
}

fn lowest_terms(top: u64, bottom: u64) -> (u64, u64) {
    let (mut divisor, mut rest) = (top, bottom);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (top / divisor, bottom / divisor)
}

/// What a TrackEntry says of a sound.
pub struct Audio {
    pub sample_rate: u32,
    pub channels: u16,
    pub bits: u16,
    pub is_float: bool,
    /// The start of a FLAC stream, or `None` for PCM.
    pub flac_header: Option<Vec<u8>>,
}

impl Audio {
    pub fn put(&self, entry: &mut Vec<u8>) {
        entry.uint(id::TRACK_TYPE, 2);
        let pcm = if self.is_float { PCM_FLOAT } else { PCM_INTEGER };
        entry.text(id::CODEC_ID, if self.flac_header.is_some() { FLAC } else { pcm });
        entry.parent(id::AUDIO, |audio| {
            audio.float(id::SAMPLING_FREQUENCY, self.sample_rate.into());
            audio.uint(id::CHANNELS, self.channels.into());
            audio.uint(id::BIT_DEPTH, self.bits.into());
        });
        if let Some(header) = &self.flac_header {
            entry.binary(id::CODEC_PRIVATE, header);
        }
    }
}

/// What is needed to decode a track.
#[derive(Debug)]
pub enum Codec {
    Ffv1 {
        size: (u32, u32),
        configuration_record: Vec<u8>,
        frame_nanoseconds: Option<u64>,
    },
    Flac,
    Pcm,
    /// Why it cannot be decoded.
    Unsupported(String),
}

/// The codec of each TrackEntry in the content of Tracks.
pub fn codecs(tracks: &[u8]) -> Vec<Codec> {
    let entries = ebml::children(tracks).filter(|(id, _)| *id == id::TRACK_ENTRY);
    entries.zip(1..).map(|((_, entry), position)| codec(entry, position)).collect()
}

fn codec(entry: &[u8], position: u64) -> Codec {
    let data = |parent, id| ebml::child(parent, id).unwrap_or_default();
    // The reversibility data knows a track only by its turn.
    if ebml::uint(data(entry, id::TRACK_NUMBER)) != position {
        return Codec::Unsupported("its track has been renumbered".into());
    }
    if ebml::child(entry, id::CONTENT_ENCODINGS).is_some() {
        return Codec::Unsupported("its track has been compressed or encrypted".into());
    }
    let (name, private) = (data(entry, id::CODEC_ID), data(entry, id::CODEC_PRIVATE));
    let name = String::from_utf8_lossy(name);
    let record = match name.trim_end_matches('\0') {
        FFV1 => private,
        VIDEO_FOR_WINDOWS if private.get(16..20) == Some(b"FFV1") => {
            // The header's first field covers the record, but not a byte of padding after it.
            let stated = private.first_chunk().map_or(0, |len| u32::from_le_bytes(*len) as usize);
            let end =
                if stated > BITMAP_HEADER_LEN { stated.min(private.len()) } else { private.len() };
            private.get(BITMAP_HEADER_LEN..end).unwrap_or_default()
        }
        FLAC => return Codec::Flac,
        PCM_INTEGER | PCM_FLOAT | "A_PCM/INT/BIG" => return Codec::Pcm,
        other => return Codec::Unsupported(format!("its track's codec is {other}")),
    };
    let side = |id| u32::try_from(ebml::uint(data(data(entry, id::VIDEO), id))).unwrap_or_default();
    Codec::Ffv1 {
        size: (side(id::PIXEL_WIDTH), side(id::PIXEL_HEIGHT)),
        configuration_record: record.to_vec(),
        frame_nanoseconds: ebml::child(entry, id::DEFAULT_DURATION).map(ebml::uint),
    }
}
