use std::error::Error;
use std::sync::{LazyLock, Mutex};

use gst::glib;
use gst_video::prelude::*;
use gst_video::subclass::prelude::*;
use gst_video::video_codec_state::Readable;
use gst_video::{VideoCodecFrame, VideoCodecState, VideoFrameRef, VideoInfo};

use dpxkit::stream::{self, Split};
use dpxkit::{
    ColorModel, Concern, Curve, Decode, Encoder, Header, Orientation, Picture, PlaneMut,
    ReadOptions, Reader, field,
};

use super::Look;
use super::output::Description;
use crate::clock::FrameClock;
use crate::failure::{self, Warnings};
use crate::formats::{self, RawFormat};
use crate::meta::{self, Provenance};
use crate::{caps, framing, origin, tags, timecode};

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub look: Look,
    pub exposure: f32,
    pub upright: bool,
    pub element: u32,
    pub strict: bool,
    pub threads: u32,
}

impl Settings {
    fn decode_options(&self) -> Decode {
        /// Beyond this, memory is the limit.
        const USEFUL_THREADS: usize = 4;
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

        let threads =
            if self.threads == 0 { CORES.min(USEFUL_THREADS) } else { self.threads as usize };
        let options = Decode::new().threads(threads);
        let options = if self.upright { options.upright() } else { options };
        match self.look {
            Look::Codes => options,
            Look::Display => options.look(dpxkit::Look::Display).exposure(self.exposure),
            Look::DisplayLog => {
                options.look(dpxkit::Look::Display).exposure(self.exposure).curve(Curve::LOG)
            }
        }
    }
}

#[derive(Default, glib::Properties)]
#[properties(wrapper_type = super::DpxDec)]
pub struct DpxDec {
    #[property(name = "look", get, set, type = Look, member = look, mutable_playing, default,
        blurb = "The file's code values, or a rendering for viewing")]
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
}

#[derive(Clone)]
struct Output {
    description: Description,
    raw: &'static RawFormat,
    info: VideoInfo,
}

/// Why a frame gave no picture.
enum Stop {
    Flow(gst::FlowError),
    Bad(Box<dyn Error>),
}

impl<E: Error + 'static> From<E> for Stop {
    fn from(cause: E) -> Self {
        Self::Bad(Box::new(cause))
    }
}

#[glib::object_subclass]
impl ObjectSubclass for DpxDec {
    const NAME: &str = "GstDpxDec";
    type Type = super::DpxDec;
    type ParentType = gst_video::VideoDecoder;
}

#[glib::derived_properties]
impl ObjectImpl for DpxDec {}

impl GstObjectImpl for DpxDec {}

impl ElementImpl for DpxDec {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            let about = "Decodes DPX (SMPTE ST 268) frames without loss";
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
            [caps::sink_template(&caps::dpx()), caps::src_template(&formats::caps())]
        });
        &*TEMPLATES
    }
}

impl VideoDecoderImpl for DpxDec {
    fn stop(&self) -> Result<(), gst::ErrorMessage> {
        *self.state.lock().unwrap() = State::default();
        self.warnings.clear();
        Ok(())
    }

    fn flush(&self) -> bool {
        self.state.lock().unwrap().bytes_wanted = 0;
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
            // The base class forgets its tags with each new stream.
            gst::EventView::StreamStart(_) => self.state.lock().unwrap().tags = None,
            _ => {}
        }
        self.parent_sink_event(event)
    }

    fn decide_allocation(
        &self,
        query: &mut gst::query::Allocation,
    ) -> Result<(), gst::LoggableError> {
        self.parent_decide_allocation(query)?;
        let reads_strides = query.find_allocation_meta::<gst_video::VideoMeta>().is_some();
        if let Some((Some(pool), ..)) = query.allocation_pools().next().filter(|_| reads_strides) {
            let mut config = pool.config();
            config.add_option(gst_video::BUFFER_POOL_OPTION_VIDEO_META);
            // A pool that is in use keeps its configuration, which will do.
            let _ = pool.set_config(config);
        }
        Ok(())
    }

    fn parse(
        &self,
        _frame: &VideoCodecFrame,
        adapter: &gst_base::Adapter,
        at_eos: bool,
    ) -> Result<gst::FlowSuccess, gst::FlowError> {
        let available = adapter.available();
        if available < self.state.lock().unwrap().bytes_wanted && !at_eos {
            return Ok(gst_video::VIDEO_DECODER_FLOW_NEED_DATA);
        }
        let split = || -> Result<Split, Box<dyn Error>> {
            Ok(stream::split(&adapter.buffer(available)?.map_readable()?, at_eos)?)
        };
        match split().map_err(|cause| self.fail(None, &*cause))? {
            Split::NeedBytes(total) => {
                self.state.lock().unwrap().bytes_wanted = total;
                Ok(gst_video::VIDEO_DECODER_FLOW_NEED_DATA)
            }
            Split::Frame(length) => {
                self.state.lock().unwrap().bytes_wanted = 0;
                self.obj()
                    .add_to_frame(length.try_into().map_err(|cause| self.fail(None, &cause))?);
                self.obj().have_frame()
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
                Err(match stop {
                    Stop::Flow(flow) => flow,
                    Stop::Bad(cause) => self.fail(Some(&input), &*cause),
                })
            }
        };
        self.state.lock().unwrap().index += 1;
        flow
    }
}

impl DpxDec {
    fn decode(&self, input: &gst::Buffer, frame: &mut VideoCodecFrame) -> Result<(), Stop> {
        let settings = *self.settings.lock().unwrap();
        let bytes = input.map_readable()?;
        let mut read_options = ReadOptions::default();
        read_options.strict = settings.strict;
        let reader = Reader::with_options(bytes.as_slice(), &read_options)?;
        let picture = match settings.element.checked_sub(1) {
            Some(index) => reader.element(index as usize)?,
            None => reader.picture()?,
        };
        let (header, options) = (reader.header(), settings.decode_options());
        let template = Encoder::like(&picture)?;
        let clock = self.time(frame, header);
        let description =
            Description::of(&picture, &reader, &template, (&settings, &options), clock.rate());
        let output = self.output_for(description, input)?;
        self.warn_of_doubts(&reader, &picture, (&settings, &output), input);
        let orientation =
            if settings.upright { Orientation::TopLeft } else { picture.orientation() };
        self.tag(tags::from_header(header, orientation));

        self.obj().allocate_output_frame(frame, None).map_err(Stop::Flow)?;
        let buffer = frame.output_buffer_mut().ok_or(Stop::Flow(gst::FlowError::Error))?;
        let mut video = VideoFrameRef::from_buffer_ref_writable(buffer, &output.info)?;
        let strides = video.plane_stride().to_vec();
        let planes = video.planes_data_mut().into_iter().zip(strides);
        let mut planes: Vec<_> =
            planes.map(|(bytes, stride)| PlaneMut::new(bytes, stride as usize)).collect();
        picture.decode(&output.raw.pixels, &options, &mut planes)?;
        drop(video);

        // The base class copies the input's own.
        if input.meta::<gst_video::VideoTimeCodeMeta>().is_none()
            && let Some(code) = timecode::from_header(header, clock.rate())
        {
            gst_video::VideoTimeCodeMeta::add(buffer, &code);
        }
        meta::set_provenance(buffer, provenance(template, &output.description, output.raw)?);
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
    fn output_for(&self, description: Description, input: &gst::Buffer) -> Result<Output, Stop> {
        let (decoder, content) = (self.obj(), description.content);
        let pad = decoder.src_pad();
        let current = self.state.lock().unwrap().output.take();
        let output = match current.filter(|output| output.description == description) {
            Some(output) if !pad.needs_reconfigure() => output,
            _ => {
                let offers = pad.peer_query_caps(Some(&formats::caps()));
                let Some(raw) = content.best_format(&offers) else {
                    let own = content.best_format(&formats::caps()).map_or("", |raw| raw.name);
                    let cause = format!(
                        "downstream takes no format that suits this {own} picture; add videoconvert"
                    );
                    return Err(self.refused(input, cause));
                };
                let (info, caps) = description.caps(raw)?;
                // A buffer pool aborts the process when memory runs out.
                Vec::<u8>::new().try_reserve_exact(info.size().saturating_mul(2))?;
                let mut state = decoder
                    .set_output_state(raw.format, info.width(), info.height(), None)
                    .map_err(Stop::Flow)?;
                state.set_info(info.clone());
                state.set_caps(&caps);
                decoder
                    .negotiate(state)
                    .map_err(|_| self.refused(input, format!("downstream does not take {caps}")))?;
                Output { description, raw, info }
            }
        };
        self.state.lock().unwrap().output = Some(output.clone());
        Ok(output)
    }

    /// Negotiation also fails while a seek flushes the pads, and that is no error.
    fn refused(&self, input: &gst::Buffer, cause: String) -> Stop {
        let decoder = self.obj();
        let pads = [Some(decoder.src_pad().clone()), decoder.src_pad().peer()];
        if pads.iter().flatten().any(|pad| pad.pad_flags().contains(gst::PadFlags::FLUSHING)) {
            return Stop::Flow(gst::FlowError::Flushing);
        }
        let _ = failure::post(
            &*decoder,
            failure::error(gst::CoreError::Negotiation, self.name_of(Some(input)), cause),
        );
        Stop::Flow(gst::FlowError::NotNegotiated)
    }

    fn warn_of_doubts(
        &self,
        reader: &Reader<&[u8]>,
        picture: &Picture<&[u8]>,
        (settings, output): (&Settings, &Output),
        input: &gst::Buffer,
    ) {
        let warn = |key: &str, cause: &str| {
            self.warnings.once(&*self.obj(), key, || self.name_of(Some(input)), cause)
        };
        for finding in reader.findings().iter().filter(|finding| finding.concern >= Concern::Doubt)
        {
            warn(finding.kind.id(), &finding.to_string());
        }
        let in_file = reader.layout().map_or(0, |layout| layout.elements().len());
        if settings.element == 0 && picture.elements().count() < in_file {
            warn(
                "elements",
                &format!(
                    "not all {in_file} image elements are in the picture; `element` chooses one"
                ),
            );
        }
        if picture.components().len() > 4 {
            warn("components", "only the first four components are in the picture");
        }
        let (description, raw) = (&output.description, output.raw);
        let losses: Vec<_> =
            description.content.losses(raw).into_iter().map(|(_, what)| what).collect();
        if !description.is_rendered && !losses.is_empty() {
            let cause = format!("not lossless as {}: {}", raw.name, losses.join("; "));
            warn(&cause, &cause);
        }
        let is_nameless = description.colorimetry.matrix() == gst_video::VideoColorMatrix::Unknown;
        if raw.model == ColorModel::YCbCr && picture.color().matrix.is_some() && is_nameless {
            warn(
                "matrix",
                "caps have no name for ICtCp or constant luminance; ask dpxdec for RGB to get true colours",
            );
        }
    }

    fn tag(&self, tags: gst::TagList) {
        let last = self.state.lock().unwrap().tags.replace(tags.clone());
        if last.as_ref() != Some(&tags) {
            self.obj().merge_tags(Some(&tags), gst::TagMergeMode::Replace);
        }
    }

    fn name_of(&self, input: Option<&gst::Buffer>) -> String {
        let index = self.state.lock().unwrap().index;
        origin::describe(self.obj().sink_pad(), input.map(|buffer| buffer.as_ref()), index)
    }

    fn fail(&self, input: Option<&gst::Buffer>, cause: &dyn Error) -> gst::FlowError {
        failure::post(
            &*self.obj(),
            failure::error(gst::StreamError::Decode, self.name_of(input), cause),
        )
    }
}

/// The file's own encoder, less what decoding has made untrue.
fn provenance(
    mut encoder: Encoder,
    description: &Description,
    raw: &RawFormat,
) -> dpxkit::Result<Provenance> {
    if let Some(header) = encoder.header.as_mut().filter(|_| description.content.is_moved) {
        header.set(field::ORIENTATION, Orientation::TopLeft.code())?;
    }
    if description.is_rendered {
        encoder.metadata = None;
    }
    let is_exact = !description.is_rendered
        && raw.model == description.content.model
        && description.content.losses(raw).is_empty();
    Ok(Provenance {
        encoder,
        exact_format: is_exact.then_some(raw.format),
        has_alpha: description.content.has_alpha,
        colorimetry: description.colorimetry,
    })
}
