use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use gst::glib;
use gst_video::prelude::*;
use gst_video::subclass::prelude::*;
use gst_video::video_codec_state::Readable;
use gst_video::{VideoCodecFrame, VideoCodecState};

use dpxkit_ffv1::{Error, Format};

use super::output::Output;
use super::stream::{Decoding, Outcome};
use crate::decoding::{self, Stop};
use crate::failure::{self, Warnings};
use crate::ffv1::MEDIA_TYPE;
use crate::{caps, clock, formats, frame_name};

#[derive(Clone, Copy, Default)]
struct Settings {
    threads: u32,
    conceal: bool,
}

#[derive(Default, glib::Properties)]
#[properties(wrapper_type = super::DpxFfv1Dec)]
pub struct DpxFfv1Dec {
    #[property(name = "threads", get, set, type = u32, member = threads, mutable_ready, maximum = 256,
        blurb = "Threads that decode (0 = one for each core)")]
    #[property(name = "conceal", get, set, type = bool, member = conceal, mutable_playing,
        blurb = "Paint damaged slices black and warn, instead of stopping with an error")]
    settings: Mutex<Settings>,
    stream: Mutex<Option<Decoding>>,
    output: Mutex<Option<Output>>,
    warnings: Warnings,
    /// After a bad frame nothing more is let through until a flush, so that no gap goes unnoticed.
    has_failed: AtomicBool,
}

#[glib::object_subclass]
impl ObjectSubclass for DpxFfv1Dec {
    const NAME: &str = "GstDpxFfv1Dec";
    type Type = super::DpxFfv1Dec;
    type ParentType = gst_video::VideoDecoder;
}

#[glib::derived_properties]
impl ObjectImpl for DpxFfv1Dec {
    fn constructed(&self) {
        self.parent_constructed();
        self.obj().set_needs_format(true);
    }
}

impl GstObjectImpl for DpxFfv1Dec {}

impl ElementImpl for DpxFfv1Dec {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            let about = "Decodes FFV1 versions 0, 1 and 3 (RFC 9043), without loss";
            gst::subclass::ElementMetadata::new(
                "FFV1 decoder",
                "Codec/Decoder/Video",
                about,
                crate::AUTHOR,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> = LazyLock::new(|| {
            let input = gst::Caps::new_empty_simple(MEDIA_TYPE);
            [caps::sink_template(&input), caps::src_template(&formats::caps())]
        });
        &*TEMPLATES
    }

    fn post_message(&self, message: gst::Message) -> bool {
        decoding::warn_of_late_frames(self.obj().upcast_ref(), &message, &self.warnings);
        self.parent_post_message(message)
    }
}

impl VideoDecoderImpl for DpxFfv1Dec {
    fn stop(&self) -> Result<(), gst::ErrorMessage> {
        self.has_failed.store(false, Relaxed);
        *self.stream.lock().unwrap() = None;
        *self.output.lock().unwrap() = None;
        self.warnings.clear();
        Ok(())
    }

    /// Starts afresh, without the frames under way and what they left for later ones.
    fn flush(&self) -> bool {
        self.has_failed.store(false, Relaxed);
        let fields = self.stream.lock().unwrap().take().map(|stream| stream.fields);
        fields.is_none_or(|fields| self.start_stream(fields).is_ok())
    }

    fn drain(&self) -> Result<gst::FlowSuccess, gst::FlowError> {
        self.push_decoded_frames(true)
    }

    fn finish(&self) -> Result<gst::FlowSuccess, gst::FlowError> {
        self.push_decoded_frames(true)
    }

    /// Failing here lets `decodebin` try another decoder.
    fn set_format(
        &self,
        input: &VideoCodecState<'static, Readable>,
    ) -> Result<(), gst::LoggableError> {
        // A fatal error here has been posted, and any other comes again with the next frame.
        let _ = self.push_decoded_frames(true);
        *self.output.lock().unwrap() = None;
        let fields = input.caps().and_then(|caps| caps.structure(0));
        let fields = fields.ok_or_else(|| gst::loggable_error!(crate::CAT, "empty caps"))?;
        self.start_stream(fields.to_owned())
            .map_err(|_| gst::loggable_error!(crate::CAT, "the stream cannot be decoded"))
    }

    /// The base class also comes here by itself, and clears the flag that would have told the next
    /// frame that downstream has changed its mind.
    fn negotiate(&self) -> Result<(), gst::LoggableError> {
        *self.output.lock().unwrap() = None;
        self.parent_negotiate()
    }

    fn decide_allocation(
        &self,
        query: &mut gst::query::Allocation,
    ) -> Result<(), gst::LoggableError> {
        // A pool with a fixed number of buffers needs more for those that are held here.
        let held = self.with_stream(|stream| stream.sharing.frames_at_once as u32 + 1).unwrap_or(1);
        let first = query.allocation_pools().next();
        if let Some((pool, size, least, most @ 1..)) = first {
            query.set_nth_allocation_pool(
                0,
                pool.as_ref(),
                size,
                least + held,
                most.saturating_add(held),
            );
        }
        self.parent_decide_allocation(query)?;
        decoding::allow_strides(query);
        Ok(())
    }

    fn handle_frame(&self, frame: VideoCodecFrame) -> Result<gst::FlowSuccess, gst::FlowError> {
        if self.has_failed.load(Relaxed) {
            return Err(gst::FlowError::Error);
        }
        if let Err(stop) = self.submit(&frame) {
            // The earlier frames are still good.
            self.push_decoded_frames(true)?;
            return Err(self.stop_at(frame, stop));
        }
        self.push_decoded_frames(false)
    }
}

impl DpxFfv1Dec {
    fn with_stream<T>(&self, work: impl FnOnce(&mut Decoding) -> T) -> Result<T, Stop> {
        let mut stream = self.stream.lock().unwrap();
        stream.as_mut().map(work).ok_or(Stop::Flow(gst::FlowError::NotNegotiated))
    }

    fn start_stream(&self, fields: gst::Structure) -> Result<(), gst::FlowError> {
        let (decoder, threads) = (self.obj(), self.settings.lock().unwrap().threads);
        let rate = fields.get("framerate").unwrap_or(gst::Fraction::from_integer(0));
        let stream = Decoding::start(fields, threads).map_err(|cause| {
            Stop::Bad(cause)
                .post(decoder.upcast_ref(), || frame_name::describe(decoder.sink_pad(), None, 0))
        })?;
        let latency = stream.sharing.latency(rate);
        *self.stream.lock().unwrap() = Some(stream);
        decoder.set_latency(latency, latency);
        Ok(())
    }

    fn submit(&self, frame: &VideoCodecFrame) -> Result<(), Stop> {
        let (decoder, number) = (self.obj(), frame.system_frame_number());
        let packet = frame.input_buffer_owned().ok_or(Stop::Flow(gst::FlowError::Error))?;
        let is_late = decoder.is_qos() && decoder.max_decode_time(frame) < 0;
        let bytes = packet.map_readable()?;
        let (format, may_skip) =
            self.with_stream(|stream| (stream.format_of(&bytes), stream.may_skip()))?;
        drop(bytes);
        let Some(format) = format?.filter(|_| !(is_late && may_skip)) else {
            return self.with_stream(|stream| stream.skip(number));
        };
        let output = self.output_for(format, frame)?;
        let picture = decoder.allocate_output_buffer().map_err(|_| {
            Stop::refused(decoder.upcast_ref(), "downstream gives no buffer".into())
        })?;
        self.with_stream(|stream| stream.submit(number, packet, picture, output))
    }

    /// Negotiates anew if the format differs from the last, or downstream has changed its mind.
    fn output_for(&self, format: Format, frame: &VideoCodecFrame) -> Result<Output, Stop> {
        let decoder = self.obj();
        let current = self.output.lock().unwrap().clone();
        if let Some(output) = current.filter(|output| output.format == format)
            && !decoder.src_pad().needs_reconfigure()
        {
            return Ok(output);
        }
        // The frames under way are in the old format.
        self.push_decoded_frames(true).map_err(Stop::Flow)?;
        let fields = self.with_stream(|stream| stream.fields.clone())?;
        let output = Output::negotiate(decoder.upcast_ref(), format, &fields)?;
        if output.repeats_chroma() {
            let cause = format!("each chroma sample is repeated, to fill {}", output.info.format());
            self.warnings.once(&*decoder, "chroma", || self.name_of(frame), cause);
        }
        *self.output.lock().unwrap() = Some(output.clone());
        Ok(output)
    }

    fn push_decoded_frames(&self, is_draining: bool) -> Result<gst::FlowSuccess, gst::FlowError> {
        let decoder = self.obj();
        let next = || self.with_stream(|stream| stream.workers.next(is_draining)).ok()?;
        while let Some((number, outcome)) = next() {
            let Some(mut frame) = decoder.frame(number as i32) else { continue };
            match outcome.unwrap_or_else(|| Err("the decoder's thread failed".into())) {
                Ok(Outcome::Picture(mut picture, damaged)) => {
                    if !damaged.is_empty() {
                        let damage = Error::Damaged(damaged);
                        if !self.settings.lock().unwrap().conceal {
                            let cause = format!("{damage}; set conceal=true to show the rest");
                            return Err(self.stop_at(frame, Stop::Bad(cause.into())));
                        }
                        failure::warn(&*decoder, self.name_of(&frame), damage);
                        picture.make_mut().set_flags(gst::BufferFlags::CORRUPTED);
                    }
                    let name = self.name_later(&frame);
                    frame.set_output_buffer(picture);
                    let mut flow = decoder.finish_frame(frame);
                    if is_draining {
                        flow = failure::report_refusal(&*decoder, flow, name);
                    }
                    if failure::is_fatal(flow) {
                        self.has_failed.store(true, Relaxed);
                        self.discard_frames_under_way();
                    }
                    flow?
                }
                Ok(Outcome::Skipped) => decoder.drop_frame(frame)?,
                Err(cause) => return Err(self.stop_at(frame, Stop::Bad(cause))),
            };
        }
        Ok(gst::FlowSuccess::Ok)
    }

    fn stop_at(&self, frame: VideoCodecFrame, stop: Stop) -> gst::FlowError {
        let flow = stop.post(self.obj().upcast_ref(), || self.name_of(&frame));
        self.has_failed.fetch_or(flow == gst::FlowError::Error, Relaxed);
        self.obj().release_frame(frame);
        self.discard_frames_under_way();
        flow
    }

    /// Otherwise the end of the stream would push them, each in the place of the one before.
    fn discard_frames_under_way(&self) {
        let _ = self.with_stream(|stream| while stream.workers.next(true).is_some() {});
    }

    fn name_of(&self, frame: &VideoCodecFrame) -> String {
        self.name_later(frame)()
    }

    /// For a frame that is about to be given away.
    fn name_later<'a>(&'a self, frame: &VideoCodecFrame) -> impl FnOnce() -> String + use<'a> {
        let rate = self.obj().sink_pad().current_caps().and_then(|caps| caps::rate(&caps));
        let index =
            frame.pts().zip(rate).map_or(frame.system_frame_number().into(), |(time, rate)| {
                clock::nearest_frame(time, rate)
            });
        move || frame_name::describe(self.obj().sink_pad(), None, index)
    }
}
