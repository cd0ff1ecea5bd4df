use std::sync::{LazyLock, Mutex};

use gst::glib;
use gst_base::prelude::*;
use gst_base::subclass::prelude::*;

use dpxkit::stream::{self, Split};
use dpxkit::{FileFormat, Header};

use crate::clock::FrameClock;
use crate::{caps, failure, frame_name, framing};

/// The base class counts bytes in a signed 32-bit integer.
const LONGEST_FRAME: usize = i32::MAX as usize;

#[derive(Default)]
pub struct DpxParse {
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The rate in the input caps.
    wanted_rate: Option<gst::Fraction>,
    clock: Option<FrameClock>,
    upstream_has_times: bool,
    /// The next frame's place in the stream.
    index: u64,
    /// The base class goes on after an error while it drains, which would skip a bad frame.
    has_failed: bool,
    /// The whole input is one frame.
    is_still: bool,
}

#[glib::object_subclass]
impl ObjectSubclass for DpxParse {
    const NAME: &str = "GstDpxParse";
    type Type = super::DpxParse;
    type ParentType = gst_base::BaseParse;
}

impl ObjectImpl for DpxParse {
    fn constructed(&self) {
        self.parent_constructed();
        framing::refuse_empty_files(self.obj().sink_pad());
    }
}

impl GstObjectImpl for DpxParse {}

impl ElementImpl for DpxParse {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            let about = "Finds the frames in a stream of DPX or Cineon bytes";
            gst::subclass::ElementMetadata::new(
                "DPX parser",
                "Codec/Parser/Video",
                about,
                crate::AUTHOR,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> = LazyLock::new(|| {
            [caps::sink_template(&caps::any_bytes()), caps::src_template(&caps::any_frames())]
        });
        &*TEMPLATES
    }
}

impl BaseParseImpl for DpxParse {
    fn start(&self) -> Result<(), gst::ErrorMessage> {
        *self.state.lock().unwrap() = State::default();
        // Headers hold no stream time, so the base class must not search the file for one.
        self.obj().set_has_timing_info(false);
        Ok(())
    }

    fn set_sink_caps(&self, caps: &gst::Caps) -> Result<(), gst::LoggableError> {
        let mut state = self.state.lock().unwrap();
        (state.wanted_rate, state.clock) = (caps::rate(caps), None);
        drop(state);
        if self.obj().src_pad().has_current_caps() {
            self.announce(caps::format(caps), caps::rate(caps));
        }
        Ok(())
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Segment(event) => {
                let timed = event.segment().format() == gst::Format::Time;
                let passthrough =
                    timed && framing::is_framed(self.obj().sink_pad(), event.segment());
                self.obj().set_passthrough(passthrough);
                let mut state = self.state.lock().unwrap();
                state.upstream_has_times = timed;
                let rate = state.wanted_rate;
                drop(state);
                if passthrough {
                    let caps = self.obj().sink_pad().current_caps();
                    self.announce(caps.and_then(|caps| caps::format(&caps)), rate);
                }
            }
            gst::EventView::FlushStop(_) => {
                self.state.lock().unwrap().has_failed = false;
                self.obj().set_min_frame_size(1);
            }
            _ => {}
        }
        self.parent_sink_event(event)
    }

    fn src_event(&self, event: gst::Event) -> bool {
        let gst::EventView::Seek(seek) = event.view() else {
            return self.parent_src_event(event);
        };
        if self.state.lock().unwrap().upstream_has_times {
            return self.parent_src_event(event);
        }
        // Frames may differ in length, so an estimated offset would land on a frame of unknown
        // time. An accurate seek counts on from a frame that has been seen.
        let (rate, flags, start_type, start, stop_type, stop) = seek.get();
        let flags = flags | gst::SeekFlags::ACCURATE;
        let accurate = gst::event::Seek::builder(rate, flags, start_type, start, stop_type, stop);
        rate > 0.0 && self.parent_src_event(accurate.seqnum(event.seqnum()).build())
    }

    /// A still image has no duration, which is how `GstDiscoverer` and GES know one.
    fn src_query(&self, query: &mut gst::QueryRef) -> bool {
        let is_duration = matches!(query.view(), gst::QueryView::Duration(_));
        !(is_duration && self.state.lock().unwrap().is_still) && self.parent_src_query(query)
    }

    fn handle_frame(
        &self,
        mut frame: gst_base::BaseParseFrame,
    ) -> Result<(gst::FlowSuccess, u32), gst::FlowError> {
        let parse = self.obj();
        if self.state.lock().unwrap().has_failed {
            return Err(gst::FlowError::Error);
        }
        let buffer = frame.buffer().ok_or(gst::FlowError::Error)?;
        let bytes = buffer.map_readable().map_err(|error| self.fail(error))?;
        let length =
            match stream::split(&bytes, parse.is_draining()).map_err(|error| self.fail(error))? {
                Split::Frame(length) => length,
                Split::NeedBytes(_) if bytes.len() >= LONGEST_FRAME => {
                    return Err(self.fail("a frame in a stream cannot be longer than 2 GiB"));
                }
                Split::NeedBytes(total) => {
                    parse.set_min_frame_size(total.min(LONGEST_FRAME) as u32);
                    return Ok((gst::FlowSuccess::Ok, 0));
                }
            };
        parse.set_min_frame_size(1);
        let clock = self.clock(&bytes[..length]);
        drop(bytes);
        self.stamp(frame.buffer_mut().ok_or(gst::FlowError::Error)?, clock);
        let length = length.try_into().map_err(|error| self.fail(error))?;
        let mut flow = parse.finish_frame(frame, length);
        if parse.is_draining() {
            let name = || {
                frame_name::describe(parse.sink_pad(), None, self.state.lock().unwrap().index - 1)
            };
            flow = failure::report_refusal(&*parse, flow, name);
        }
        self.state.lock().unwrap().has_failed =
            failure::is_fatal(flow) && parse.sink_pad().mode() == gst::PadMode::Push;
        Ok((flow?, 0))
    }
}

impl DpxParse {
    /// Only new caps are sent: `playbin3` deadlocks on a caps event between two looped segments.
    fn announce(&self, format: Option<FileFormat>, rate: Option<gst::Fraction>) {
        let (parse, caps) = (self.obj(), caps::frames(format.unwrap_or(FileFormat::Dpx), rate));
        if parse.src_pad().current_caps().as_ref() != Some(&caps) {
            parse.src_pad().push_event(gst::event::Caps::new(&caps));
        }
    }

    /// The stream's clock. The first frame settles it, along with the caps.
    fn clock(&self, frame: &[u8]) -> FrameClock {
        let state = self.state.lock().unwrap();
        if let Some(clock) = state.clock {
            return clock;
        }
        let (wanted, timed) = (state.wanted_rate, state.upstream_has_times);
        drop(state);

        let parse = self.obj();
        let clock = FrameClock::choose(&*parse, wanted, Header::parse(frame).ok().as_ref());
        self.state.lock().unwrap().clock = Some(clock);
        parse.set_frame_rate(clock.rate(), 0, 0);
        self.announce(FileFormat::from_magic(frame), Some(clock.rate()));
        if !timed && let Some(total) = parse.sink_pad().peer_query_duration::<gst::format::Bytes>()
        {
            // Exact when the frames are of one length, an estimate when not.
            let frames = (*total + frame.len() as u64 / 2) / frame.len() as u64;
            parse.set_duration(clock.time(frames), 0);
            self.state.lock().unwrap().is_still = *total == frame.len() as u64;
        }
        clock
    }

    /// The base class adds up rounded durations. This puts each frame back on the exact grid.
    fn stamp(&self, buffer: &mut gst::BufferRef, clock: FrameClock) {
        let mut state = self.state.lock().unwrap();
        if !state.upstream_has_times {
            if let Some(about) = buffer.dts_or_pts() {
                state.index = clock.frame_at(about + clock.duration(0) / 2);
            }
            buffer.set_pts(clock.time(state.index));
            buffer.set_dts(clock.time(state.index));
            buffer.set_duration(clock.duration(state.index));
        }
        state.index += 1;
    }

    fn fail(&self, cause: impl std::fmt::Display) -> gst::FlowError {
        let (parse, index) = (self.obj(), self.state.lock().unwrap().index);
        let text = failure::line(frame_name::describe(parse.sink_pad(), None, index), cause);
        let error = gst::message::Error::builder(gst::StreamError::Decode, &text);
        // `decodebin` swallows the errors of an element that it is still adding, and in pull mode
        // the first frame is read by then. It lets those of a pad through.
        let is_early = !parse.src_pad().has_current_caps();
        let error = if is_early { error.src(parse.sink_pad()) } else { error.src(&*parse) };
        let _ = parse.post_message(error.build());
        gst::FlowError::Error
    }
}
