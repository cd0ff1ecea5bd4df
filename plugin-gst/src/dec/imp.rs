use std::error::Error;
use std::sync::{LazyLock, Mutex};

use gst::glib;
use gst_video::prelude::*;
use gst_video::subclass::prelude::*;
use gst_video::video_codec_state::Readable;
use gst_video::{VideoCodecFrame, VideoCodecState};

use dpxkit::stream::{self, Split};
use dpxkit::{Encoder, Header, Orientation};

use super::choice::Content;
use super::description::Description;
use super::output::Output;
use super::settings::{Look, LutCache, Settings};
use super::{doubts, provenance};
use crate::clock::FrameClock;
use crate::decoding::{self, Stop};
use crate::failure::{self, Warnings};
use crate::meta::SourceFormat;
use crate::{caps, fields, formats, frame_name, framing, meta, tags, timecode};

#[derive(Default, glib::Properties)]
#[properties(wrapper_type = super::DpxDec)]
pub struct DpxDec {
    #[property(name = "look", get, set, type = Look, member = look, mutable_playing, default,
        blurb = "The file's code values, or a rendering for viewing")]
    #[property(name = "lut", get, set, type = Option<String>, member = lut_path, mutable_playing,
        blurb = "A .cube file to apply to the code values, or after the look if there is one")]
    #[property(name = "exposure", get, set, type = f32, member = exposure, mutable_playing,
        minimum = -16.0, maximum = 16.0, blurb = "Stops by which to brighten a rendering")]
    #[property(name = "upright", get, set, type = bool, member = upright, mutable_playing,
        blurb = "Turn the pixels as the orientation says, instead of leaving that to the tag")]
    #[property(name = "element", get, set, type = u32, member = element, mutable_playing, maximum = 8,
        blurb = "One image element alone, counted from 1 (0 = the main picture)")]
    #[property(name = "strict", get, set, type = bool, member = strict, mutable_playing,
        blurb = "Refuse frames that deviate from the standard")]
    #[property(name = "threads", get, set, type = u32, member = threads, mutable_playing, maximum = 256,
        blurb = "Threads that share a frame (0 = one for each core, up to 4)")]
    settings: Mutex<Settings>,
    // Only the streaming thread holds this for long, so messages may be posted under it.
    state: Mutex<State>,
    warnings: Warnings,
}

#[derive(Default)]
struct State {
    /// The rate in the input caps.
    wanted_rate: Option<gst::Fraction>,
    clock: Option<FrameClock>,
    output: Option<Output>,
    tags: Option<gst::TagList>,
    /// The next frame's place in the stream.
    index: u64,
    /// How many bytes of unframed input are worth looking at.
    bytes_wanted: usize,
    /// After a frame of unframed input is lost, the end of the stream must not push the next.
    has_failed: bool,
    luts: LutCache,
}

#[glib::object_subclass]
impl ObjectSubclass for DpxDec {
    const NAME: &str = "GstDpxDec";
    type Type = super::DpxDec;
    type ParentType = gst_video::VideoDecoder;
}

#[glib::derived_properties]
impl ObjectImpl for DpxDec {
    fn constructed(&self) {
        self.parent_constructed();
        framing::refuse_empty_files(self.obj().sink_pad());
    }
}

impl GstObjectImpl for DpxDec {}

impl ElementImpl for DpxDec {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            let about = "Decodes DPX (SMPTE ST 268) and Cineon frames without loss";
            gst::subclass::ElementMetadata::new(
                "DPX decoder",
                "Codec/Decoder/Video/Image",
                about,
                crate::AUTHOR,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> = LazyLock::new(|| {
            [caps::sink_template(&caps::any_bytes()), caps::src_template(&formats::caps())]
        });
        &*TEMPLATES
    }

    fn post_message(&self, message: gst::Message) -> bool {
        decoding::warn_of_late_frames(self.obj().upcast_ref(), &message, &self.warnings);
        self.parent_post_message(message)
    }
}

impl VideoDecoderImpl for DpxDec {
    /// A bad LUT fails the state change, before anything is written downstream.
    fn start(&self) -> Result<(), gst::ErrorMessage> {
        let settings = self.settings_with_lut();
        settings.map(drop).map_err(|cause| failure::error(gst::ResourceError::Read, "lut", cause))
    }

    fn stop(&self) -> Result<(), gst::ErrorMessage> {
        *self.state.lock().unwrap() = State::default();
        self.warnings.clear();
        Ok(())
    }

    fn flush(&self) -> bool {
        let mut state = self.state.lock().unwrap();
        (state.bytes_wanted, state.has_failed) = (0, false);
        true
    }

    fn set_format(
        &self,
        input: &VideoCodecState<'static, Readable>,
    ) -> Result<(), gst::LoggableError> {
        let mut state = self.state.lock().unwrap();
        (state.wanted_rate, state.clock) = (input.caps().and_then(caps::rate), None);
        Ok(())
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Segment(event) => {
                self.obj()
                    .set_packetized(framing::is_framed(self.obj().sink_pad(), event.segment()));
            }
            // Pads forget their tags with each new stream.
            gst::EventView::StreamStart(_) => self.state.lock().unwrap().tags = None,
            _ => {}
        }
        self.parent_sink_event(event)
    }

    /// The base class also comes here by itself, if downstream changes its mind in mid-frame, and
    /// clears the flag that would have told the next frame.
    fn negotiate(&self) -> Result<(), gst::LoggableError> {
        self.state.lock().unwrap().output = None;
        self.parent_negotiate()
    }

    fn decide_allocation(
        &self,
        query: &mut gst::query::Allocation,
    ) -> Result<(), gst::LoggableError> {
        self.parent_decide_allocation(query)?;
        decoding::allow_strides(query);
        Ok(())
    }

    fn parse(
        &self,
        _frame: &VideoCodecFrame,
        adapter: &gst_base::Adapter,
        at_eos: bool,
    ) -> Result<gst::FlowSuccess, gst::FlowError> {
        if self.state.lock().unwrap().has_failed {
            return Err(gst::FlowError::Error);
        }
        let available = adapter.available();
        if available < self.state.lock().unwrap().bytes_wanted && !at_eos {
            return Ok(gst_video::VIDEO_DECODER_FLOW_NEED_DATA);
        }
        let split = || -> Result<Split, Box<dyn Error>> {
            Ok(stream::split(&adapter.buffer(available)?.map_readable()?, at_eos)?)
        };
        match split().map_err(|cause| self.fail(&*cause))? {
            Split::NeedBytes(total) => {
                self.state.lock().unwrap().bytes_wanted = total;
                Ok(gst_video::VIDEO_DECODER_FLOW_NEED_DATA)
            }
            Split::Frame(length) => {
                self.state.lock().unwrap().bytes_wanted = 0;
                self.obj().add_to_frame(length.try_into().map_err(|cause| self.fail(&cause))?);
                let index = self.state.lock().unwrap().index;
                let flow = self.obj().have_frame();
                self.state.lock().unwrap().has_failed = failure::is_fatal(flow);
                let name = || frame_name::describe(self.obj().sink_pad(), None, index);
                if at_eos { failure::report_refusal(&*self.obj(), flow, name) } else { flow }
            }
        }
    }

    fn handle_frame(&self, mut frame: VideoCodecFrame) -> Result<gst::FlowSuccess, gst::FlowError> {
        let decoder = self.obj();
        let input = frame.input_buffer_owned().ok_or(gst::FlowError::Error)?;
        let is_late = decoder.is_qos() && decoder.max_decode_time(&frame) < 0;
        let decoded = if is_late { Ok(()) } else { self.decode(&input, &mut frame) };
        let flow = match decoded {
            Ok(()) if is_late => decoder.drop_frame(frame),
            Ok(()) => decoder.finish_frame(frame),
            Err(stop) => {
                decoder.release_frame(frame);
                Err(stop.post(decoder.upcast_ref(), || self.name_of(Some(&input))))
            }
        };
        self.state.lock().unwrap().index += 1;
        flow
    }
}

impl DpxDec {
    fn settings_with_lut(&self) -> dpxkit::Result<Settings> {
        let mut settings = self.settings.lock().unwrap().clone();
        settings.lut = self.state.lock().unwrap().luts.load(settings.lut_path.as_deref())?;
        Ok(settings)
    }

    fn decode(&self, input: &gst::Buffer, frame: &mut VideoCodecFrame) -> Result<(), Stop> {
        let settings = self.settings_with_lut()?;
        let bytes = input.map_readable()?;
        let reader = settings.open(&bytes)?;
        let (picture, header) = (settings.picture(&reader)?, reader.header());
        let template = Encoder::like(&picture)?;
        let rate = self.time(frame, header).rate();
        let output =
            self.output_for(Description::of(&picture, &reader, &template, &settings, rate))?;
        doubts::report(&bytes, &reader, &picture, &settings, &output, |key, cause| {
            self.warnings.once(&*self.obj(), key, || self.name_of(Some(input)), cause);
        });
        let orientation =
            if settings.upright { Orientation::TopLeft } else { picture.orientation() };
        self.tag(tags::from_header(header, orientation));

        self.obj().allocate_output_frame(frame, None).map_err(Stop::Flow)?;
        let buffer = frame.output_buffer_mut().ok_or(Stop::Flow(gst::FlowError::Error))?;
        output.fill(buffer, &picture, &settings.decode_options())?;

        // The base class copies the input's own.
        if input.meta::<gst_video::VideoTimeCodeMeta>().is_none()
            && let Some(code) = timecode::from_header(header, rate)
        {
            gst_video::VideoTimeCodeMeta::add(buffer, &code);
        }
        fields::flag(buffer, output.description.field_order);
        if output.is_exact() {
            let Content { depth, has_alpha, .. } = output.description.content;
            meta::set_source_format(buffer, SourceFormat { depth: depth.max(8), has_alpha });
        }
        meta::set_provenance(buffer, provenance::of(template, &output)?);
        Ok(())
    }

    /// Gives a time to a frame that came without one.
    fn time(&self, frame: &mut VideoCodecFrame, header: &Header) -> FrameClock {
        let mut state = self.state.lock().unwrap();
        let wanted = state.wanted_rate;
        let clock = *state
            .clock
            .get_or_insert_with(|| FrameClock::choose(&*self.obj(), wanted, Some(header)));
        if let Some(time) = frame.pts() {
            state.index = clock.frame_at(time + clock.duration(0) / 2);
        } else {
            frame.set_pts(clock.time(state.index));
            frame.set_duration(clock.duration(state.index));
        }
        clock
    }

    /// Negotiates anew if the frame differs from the last, or downstream has changed its mind.
    fn output_for(&self, description: Description) -> Result<Output, Stop> {
        let current = self.state.lock().unwrap().output.take();
        let output = match current.filter(|output| output.description == description) {
            Some(output) if !self.obj().src_pad().needs_reconfigure() => output,
            _ => Output::negotiate(self.obj().upcast_ref(), description)?,
        };
        self.state.lock().unwrap().output = Some(output.clone());
        Ok(output)
    }

    fn tag(&self, tags: gst::TagList) {
        let last = self.state.lock().unwrap().tags.replace(tags.clone());
        if last.as_ref() != Some(&tags) {
            self.obj().merge_tags(Some(&tags), gst::TagMergeMode::Replace);
        }
    }

    fn name_of(&self, input: Option<&gst::Buffer>) -> String {
        let index = self.state.lock().unwrap().index;
        frame_name::describe(self.obj().sink_pad(), input.map(|buffer| buffer.as_ref()), index)
    }

    fn fail(&self, cause: &dyn Error) -> gst::FlowError {
        failure::post(
            &*self.obj(),
            failure::error(gst::StreamError::Decode, self.name_of(None), cause),
        )
    }
}
