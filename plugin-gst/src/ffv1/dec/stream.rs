//! One FFV1 stream being decoded: what its container says, and the threads that decode its frames.

use gst_video::VideoFrameRef;

use dpxkit_ffv1::{DamagedSlice, Decoder, DecoderOptions, Error, Format};

use super::output::Output;
use crate::ffv1::planes::{self, Failure, Scratch};
use crate::ffv1::workers::{Sharing, Workers};
use crate::meta::{self, SourceFormat};

pub struct Decoding {
    /// The input caps.
    pub fields: gst::Structure,
    pub sharing: Sharing,
    pub workers: Workers<Worker, Result<Outcome, Failure>>,
    /// Reads the format, which in versions 0 and 1 comes with each keyframe. It decodes nothing.
    probe: Decoder,
    setup: Setup,
}

#[derive(Clone)]
struct Setup {
    record: Vec<u8>,
    size: (u32, u32),
    options: DecoderOptions,
}

#[derive(Default)]
pub struct Worker {
    decoder: Option<Decoder>,
    scratch: Scratch,
    has_decoded: bool,
}

pub enum Outcome {
    /// With the slices that were painted black.
    Picture(gst::Buffer, Vec<DamagedSlice>),
    /// It was late, or a seek landed before the next keyframe.
    Skipped,
}

impl Decoding {
    pub fn start(fields: gst::Structure, threads: u32) -> Result<Self, Failure> {
        let side = |name| fields.get::<i32>(name).ok().and_then(|side| u32::try_from(side).ok());
        let size = side("width").zip(side("height")).ok_or("the caps give no picture size")?;
        let record = match fields.get::<gst::Buffer>("codec_data") {
            Ok(record) => record.map_readable()?.to_vec(),
            Err(_) => Vec::new(),
        };
        let probe = Decoder::new(&record, size.0, size.1, &DecoderOptions::new())?;
        let frame_bytes = (size.0 as usize).saturating_mul(size.1 as usize).saturating_mul(8);
        let sharing = Sharing::new(threads, frame_bytes, probe.is_intra());
        let options = DecoderOptions::new().threads(sharing.threads_per_frame);
        let workers = Workers::start(sharing.frames_at_once)?;
        Ok(Self { fields, sharing, workers, probe, setup: Setup { record, size, options } })
    }

    /// `None` until the first keyframe.
    pub fn format_of(&mut self, packet: &[u8]) -> dpxkit_ffv1::Result<Option<Format>> {
        match self.probe.probe(packet) {
            Err(Error::MissingKeyframe) => Ok(None),
            format => format.map(Some),
        }
    }

    /// Whether the next frames can do without this one.
    pub fn may_skip(&self) -> bool {
        self.probe.is_intra()
    }

    /// The frame keeps its place in the order, and so do the events that came with it.
    pub fn skip(&mut self, number: u32) {
        self.workers.submit(number, |_| Ok(Outcome::Skipped));
    }

    pub fn submit(
        &mut self,
        number: u32,
        packet: gst::Buffer,
        picture: gst::Buffer,
        output: Output,
    ) {
        let setup = self.setup.clone();
        self.workers.submit(number, move |worker| worker.decode(&packet, picture, &output, &setup));
    }
}

impl Worker {
    fn decode(
        &mut self,
        packet: &gst::BufferRef,
        mut picture: gst::Buffer,
        output: &Output,
        Setup { record, size, options }: &Setup,
    ) -> Result<Outcome, Failure> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => none.insert(Decoder::new(record, size.0, size.1, options)?),
        };
        let (packet, buffer, format) = (packet.map_readable()?, picture.make_mut(), &output.format);
        let mut video = VideoFrameRef::from_buffer_ref_writable(buffer, &output.info)?;
        let decoded = match planes::decode(decoder, &packet, format, &mut video, &mut self.scratch)
        {
            Err(cause)
                if !self.has_decoded && cause.downcast_ref() == Some(&Error::MissingKeyframe) =>
            {
                return Ok(Outcome::Skipped);
            }
            decoded => decoded?,
        };
        drop(video);
        self.has_decoded = true;
        output.flag(buffer, decoded.picture_structure);
        meta::set_source_format(
            buffer,
            SourceFormat { depth: format.bits, has_alpha: format.alpha },
        );
        Ok(Outcome::Picture(picture, decoded.damaged))
    }
}
