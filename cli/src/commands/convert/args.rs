//! The arguments of `dpx convert`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use dpxkit::{
    ByteOrder, Colorimetric, Curve, Decode, Descriptor, Direction, Encoder, Look, Packing,
    Primaries, SignalRange, Transfer, Version,
};

use super::format::Format;
use crate::parallel::Jobs;
use crate::reading::Reading;
use crate::values::{self, Words};

const LOOK: Words<Look> =
    Words(&[("codes", Look::Codes), ("linear", Look::Linear), ("display", Look::Display)]);
const RANGE: Words<SignalRange> =
    Words(&[("full", SignalRange::Full), ("narrow", SignalRange::Narrow)]);

const EXAMPLES: &str = "\
Examples:
  dpx convert scan.0086400.dpx frame.png
  dpx convert reel1 proxies/%07d.jpg --look display
  dpx convert reel1 reel1-16bit/ --depth 16 --frames 86400-87399
  dpx convert graded/%04d.tif master/%07d.dpx --depth 10 --transfer 1";

/// Convert a file or a sequence between DPX and PNG, TIFF, EXR or JPEG
///
/// Code values stay as they are unless --look asks for more, and a warning names whatever is lost.
/// DPX to DPX with no option is a checked copy, byte for byte. Each output appears whole or not
/// at all.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a folder or a pattern; a frame stands for its sequence if OUT is a pattern
    #[arg(value_name = "IN")]
    pub input: PathBuf,

    /// A file, a pattern (frames keep their numbers) or a folder (they keep their names)
    #[arg(value_name = "OUT")]
    pub output: PathBuf,

    /// The format to write [default: by OUT's extension; dpx for a folder]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,

    /// Bits per sample: 8 or 16 for PNG, also 32 for TIFF [default: enough to lose nothing]
    #[arg(long, value_name = "N", value_parser = values::DEPTH.parser())]
    pub depth: Option<u8>,

    /// Only the frames with these numbers: A-B, A-, -B or A
    #[arg(long, value_name = "A-B", value_parser = frames, allow_hyphen_values = true)]
    pub frames: Option<RangeInclusive<u64>>,

    /// Only this element, counted from 1
    #[arg(long, value_name = "N", value_parser = values::element)]
    pub element: Option<usize>,

    /// JPEG quality, 1 to 100 [default: 92]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    pub quality: Option<u8>,

    /// Replace files that exist, but never an input
    #[arg(long)]
    pub overwrite: bool,

    /// Pass over frames whose output exists, to resume a run
    #[arg(long, conflicts_with = "overwrite")]
    pub skip_existing: bool,

    /// Wait until each file is on the disk before giving it its name
    #[arg(long)]
    pub sync: bool,

    #[command(flatten)]
    pub jobs: Jobs,

    #[command(flatten)]
    pub layout: DpxLayout,

    #[command(flatten)]
    pub colour: Colour,

    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Writing DPX")]
pub struct DpxLayout {
    /// The packing at 10 and 12 bits [default: a]
    #[arg(long, ignore_case = true, value_parser = values::PACKING.parser())]
    packing: Option<Packing>,

    /// The byte order [default: be]
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = values::BYTE_ORDER.parser())]
    byte_order: Option<ByteOrder>,

    /// The components: 6 luma, 50 RGB, 51 RGBA, 100 YCbCr 4:2:2 and so on; 1,2,3 for three elements
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = values::descriptor)]
    descriptor: Vec<Descriptor>,

    /// The edition [default: 2.0, or 2.0hdr if the file needs it]
    #[arg(long, value_name = "VERSION", ignore_case = true, value_parser = values::VERSION.parser())]
    dpx_version: Option<Version>,

    /// V2.0HDR's datum direction
    #[arg(long, ignore_case = true, value_parser = values::DIRECTION.parser())]
    direction: Option<Direction>,

    /// Run-length encode, which other software is not known to read
    #[arg(long)]
    rle: bool,

    /// Do not pad lines to 32 bits, as OpenImageIO and GraphicsMagick need at odd widths
    #[arg(long)]
    unpadded: bool,

    /// Label the transfer characteristic: 1 printing density, 2 linear, 6 BT.709 and so on
    #[arg(long, value_name = "N", value_parser = values::transfer)]
    transfer: Option<Transfer>,

    /// Label the colorimetry: 1 printing density, 6 BT.709, 14 BT.2020 and so on
    #[arg(long, value_name = "N", value_parser = values::colorimetric)]
    colorimetric: Option<Colorimetric>,

    /// Label the signal range; a conversion to YCbCr also scales to it
    #[arg(long, ignore_case = true, value_parser = RANGE.parser())]
    range: Option<SignalRange>,
}

impl DpxLayout {
    pub fn encoder(&self, depth: Option<u8>) -> Encoder {
        let mut encoder = Encoder::new();
        encoder.depth = depth;
        encoder.packing = self.packing;
        encoder.byte_order = self.byte_order.unwrap_or_default();
        encoder.descriptors = self.descriptor.clone();
        encoder.version = self.dpx_version;
        encoder.direction = self.direction;
        encoder.rle = self.rle;
        encoder.unpadded_lines = self.unpadded;
        encoder.transfer = self.transfer;
        encoder.colorimetric = self.colorimetric;
        encoder.range = self.range;
        encoder
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Colour, from DPX")]
pub struct Colour {
    /// The file's code values, linear light, or an sRGB preview
    #[arg(long, default_value = "codes", ignore_case = true, value_parser = LOOK.parser())]
    pub look: Look,

    /// The curve for the look to undo, in place of the header's
    ///
    /// One of log, log:BLACK:WHITE (10-bit codes; log is log:95:685), adx, linear, bt709,
    /// smpte240, xvycc, srgb, gamma:N, pq and hlg.
    #[arg(long)]
    pub curve: Option<Curve>,

    /// The primaries to convert linear light to
    ///
    /// One of bt709, bt601-625, bt601-525, bt2020, p3-d65, p3-dci, p3-d60 and aces.
    #[arg(long)]
    pub primaries: Option<Primaries>,

    /// Brighten the look by this many stops
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true)]
    pub exposure: Option<f32>,
}

impl Colour {
    pub fn decode(&self) -> Decode {
        let mut decode = Decode::new().look(self.look).exposure(self.exposure.unwrap_or_default());
        decode = self.curve.into_iter().fold(decode, Decode::curve);
        self.primaries.into_iter().fold(decode, Decode::primaries)
    }
}

impl Args {
    /// Why the flags make no sense for this output, if they do not. A flag is never just ignored.
    pub fn conflict(&self, format: Format) -> Option<String> {
        let Colour { look, curve, primaries, exposure } = self.colour;
        let depths = format.depths();
        if self.depth.is_some_and(|depth| !depths.contains(&depth)) {
            let depths: Vec<String> = depths.iter().map(u8::to_string).collect();
            return Some(format!("{format} has a --depth of {} only", depths.join(" or ")));
        }
        let conflicts = [
            (
                format != Format::Dpx && self.layout != DpxLayout::default(),
                "the flags for writing DPX do not apply to another format",
            ),
            (format != Format::Jpeg && self.quality.is_some(), "--quality is for JPEG only"),
            (
                look == Look::Codes && (curve.is_some() || exposure.is_some()),
                "--curve and --exposure need --look linear or --look display",
            ),
            (look != Look::Linear && primaries.is_some(), "--primaries needs --look linear"),
        ];
        conflicts.into_iter().find(|(found, _)| *found).map(|(_, why)| why.to_owned())
    }
}

fn frames(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let number = |text: &str, open: u64| if text.is_empty() { Ok(open) } else { text.parse() };
    match (number(first, 0), number(last, u64::MAX)) {
        (Ok(first), Ok(last)) if first <= last && !text.is_empty() => Ok(first..=last),
        _ => Err("expected frame numbers such as 86400-87399, the lower first".into()),
    }
}
