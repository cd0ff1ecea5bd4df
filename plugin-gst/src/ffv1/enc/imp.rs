use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use gst::glib;
use gst_video::prelude::*;
use gst_video::subclass::prelude::*;
use gst_video::video_codec_state::Readable;
use gst_video::{VideoCodecFrame, VideoCodecState, VideoInfo};

use super::stream::Encoding;
use crate::failure::Warnings;
use crate::ffv1::MEDIA_TYPE;
use crate::ffv1::planes::Failure;
use crate::ffv1::workers::Sharing;
use crate::{caps, failure, formats, frame_name};

/// GStreamer 1.22's `matroskademux` skips a larger block in a file, and posts no message.
const DEMUXER_BLOCK_LIMIT: usize = 15 << 20;

#[derive(Clone, Copy)]
struct Settings {
    threads: u32,
    as_source: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { threads: 0, as_source: true }
    }
}

#[derive(Default, glib::Properties)]
#[properties(wrapper_type = super::DpxFfv1Enc)]
pub struct DpxFfv1Enc {
    #[property(name = "threads", get, set, type = u32, member = threads, mutable_ready, maximum = 256,
        blurb = "Threads that encode (0 = one for each core)")]
    #[property(name = "as-source", get, set, type = bool, member = as_source, mutable_ready, default = true,
        blurb = "Leave out the bits and the alpha that dpxdec or dpxffv1dec added to fit a raw format")]
    settings: Mutex<Settings>,
    input: Mutex<Option<VideoCodecState<'static, Readable>>>,
    /// From the first frame on.
    stream: Mutex<Option<Encoding>>,
    /// After a bad frame nothing more is let through until a flush, so that no gap goes unnoticed.
    has_failed: AtomicBool,
    warnings: Warnings,
}

#[glib::object_subclass]
impl ObjectSubclass for DpxFfv1Enc {
    const NAME: &str = "GstDpxFfv1Enc";
    type Type = super::DpxFfv1Enc;
    type ParentType = gst_video::VideoEncoder;
}

#[glib::derived_properties]
impl ObjectImpl for DpxFfv1Enc {}

impl GstObjectImpl for DpxFfv1Enc {}

impl ElementImpl for DpxFfv1Enc {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            let about = "Encodes raw video as FFV1 version 3.4 (RFC 9043), without loss";
            gst::subclass::ElementMetadata::new(
                "FFV1 encoder",
                "Codec/Encoder/Video",
                about,
                crate::AUTHOR,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> = LazyLock::new(|| {
            [caps::sink_template(&formats::caps()), caps::src_template(&output_caps())]
        });
        &*TEMPLATES
    }
}

/// The number is the 1 in "FFV1". `matroskamux` 1.22 spells its field with one `v`.
fn output_caps() -> gst::Caps {
    gst::Caps::builder(MEDIA_TYPE).field("ffvversion", 1).field("ffversion", 1).build()
}

impl VideoEncoderImpl for DpxFfv1Enc {
    fn stop(&self) -> Result<(), gst::ErrorMessage> {
        self.has_failed.store(false, Relaxed);
        *self.stream.lock().unwrap() = None;
        *self.input.lock().unwrap() = None;
        self.warnings.clear();
        Ok(())
    }

    fn flush(&self) -> bool {
        self.has_failed.store(false, Relaxed);
        *self.stream.lock().unwrap() = None;
        true
    }

    fn finish(&self) -> Result<gst::FlowSuccess, gst::FlowError> {
        self.push_coded_frames(true)
    }

    fn set_format(
        &self,
        input: &VideoCodecState<'static, Readable>,
    ) -> Result<(), gst::LoggableError> {
        // A fatal error here has been posted, and any other comes again with the next frame.
        let _ = self.push_coded_frames(true);
        *self.stream.lock().unwrap() = None;
        *self.input.lock().unwrap() = Some(input.clone());
        let latency = self.sharing(input.info()).latency(input.info().fps());
        self.obj().set_latency(latency, latency);
        Ok(())
    }

    fn propose_allocation(
        &self,
        query: &mut gst::query::Allocation,
    ) -> Result<(), gst::LoggableError> {
        query.add_allocation_meta::<gst_video::VideoMeta>(None);
        // An upstream with a fixed number of buffers must have enough for those that are held here.
        if let Some(info) = query.get().0.and_then(|caps| VideoInfo::from_caps(caps).ok()) {
            let held = self.sharing(&info).frames_at_once as u32 + 1;
            query.add_allocation_pool(gst::BufferPool::NONE, info.size() as u32, held, 0);
        }
        self.parent_propose_allocation(query)
    }

    fn handle_frame(&self, frame: VideoCodecFrame) -> Result<gst::FlowSuccess, gst::FlowError> {
        if self.has_failed.load(Relaxed) {
            return Err(gst::FlowError::Error);
        }
        let input = frame.input_buffer_owned().ok_or(gst::FlowError::Error)?;
        let started = self.stream.lock().unwrap().take();
        let mut stream = match started {
            Some(stream) => stream,
            None => self.start_stream(&input).map_err(|cause| self.fail(&frame, cause))?,
        };
        stream.submit(frame.system_frame_number(), input);
        *self.stream.lock().unwrap() = Some(stream);
        drop(frame);
        self.push_coded_frames(false)
    }
}

impl DpxFfv1Enc {
    fn sharing(&self, info: &VideoInfo) -> Sharing {
        Sharing::new(self.settings.lock().unwrap().threads, info.size(), true)
    }

    fn start_stream(&self, first: &gst::BufferRef) -> Result<Encoding, Failure> {
        let input = self.input.lock().unwrap().clone().ok_or("the stream has no caps")?;
        let (info, as_source) = (input.info(), self.settings.lock().unwrap().as_source);
        let stream = Encoding::start(first, info, as_source, self.sharing(info))?;
        let mut caps = output_caps();
        caps.make_mut().set("codec_data", gst::Buffer::from_slice(stream.record.clone()));
        // The base class negotiates before it pushes the next frame.
        self.obj().set_output_state(caps, Some(&input))?;
        Ok(stream)
    }

    fn push_coded_frames(&self, is_draining: bool) -> Result<gst::FlowSuccess, gst::FlowError> {
        let encoder = self.obj();
        let next = || self.stream.lock().unwrap().as_mut()?.workers.next(is_draining);
        while let Some((number, coded)) = next() {
            let Some(mut frame) = encoder.frame(number as i32) else { continue };
            let packet = coded.unwrap_or_else(|| Err("the encoder's thread failed".into()));
            let packet = packet.map_err(|cause| self.fail(&frame, cause))?;
            // A block is the packet and four bytes of header.
            if packet.size() + 4 > DEMUXER_BLOCK_LIMIT {
                let cause = "over 15 MiB once coded. The stream is sound and FFmpeg reads it, but \
                    matroskademux may skip such frames without a word; dpxsequencesrc reads the \
                    masters of dpxmastermux at any size";
                self.warnings.once(&*encoder, "size", || self.name_of(&frame), cause);
            }
            frame.set_output_buffer(packet);
            frame.set_flags(gst_video::VideoCodecFrameFlags::SYNC_POINT);
            let mut flow = encoder.finish_frame(frame);
            if is_draining {
                let name = || frame_name::describe(encoder.sink_pad(), None, number.into());
                flow = failure::report_refusal(&*encoder, flow, name);
            }
            if failure::is_fatal(flow) {
                self.give_up();
            }
            flow?;
        }
        Ok(gst::FlowSuccess::Ok)
    }

    /// Discards the frames under way, which come after the one that was lost.
    fn give_up(&self) {
        self.has_failed.store(true, Relaxed);
        *self.stream.lock().unwrap() = None;
    }

    fn fail(&self, frame: &VideoCodecFrame, cause: Failure) -> gst::FlowError {
        self.give_up();
        let error = failure::error(gst::StreamError::Encode, self.name_of(frame), cause);
        failure::post(&*self.obj(), error)
    }

    fn name_of(&self, frame: &VideoCodecFrame) -> String {
        let index = frame.system_frame_number().into();
        frame_name::describe(self.obj().sink_pad(), frame.input_buffer(), index)
    }
}
