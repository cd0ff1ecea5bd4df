//! One master being written: naming what comes in, and keeping the sound beside its picture.
//!
//! A master that is known to lack a part of its input is never finished, since it would pass
//! `dpx verify`. A source that fails or is interrupted still ends its stream in the usual way.

use std::error::Error;
use std::io::BufWriter;
use std::ops::Range;
use std::path::{Path, PathBuf};

use gst_base::prelude::*;
use gst_base::{Aggregator, AggregatorPad};

use dpxkit::{FileFormat, Header};
use dpxkit_master::{ReelId, WriteOptions, Writer};

use super::downstream::{Downstream, Refusal};
use super::sound::SoundInput;
use crate::caps;
use crate::clock::{self, FrameClock};
use crate::meta::{self, Likeness, Location};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The name of the folder, for frames that came from none.
const FOLDER: &str = "reel";

pub struct Packing {
    writer: Writer<BufWriter<Downstream>>,
    video: AggregatorPad,
    reel: ReelId,
    /// Those that have not ended.
    sounds: Vec<SoundInput>,
    clock: FrameClock,
    folder: PathBuf,
    first_time: Option<gst::ClockTime>,
    /// In frame periods, as is the next.
    next_position: u64,
    expected_frames: Option<u64>,
    /// Of the frames that `dpxsequencesrc` has to send, the places of those yet to come.
    frames_due: Option<Range<u64>>,
    has_warned_of_holds: bool,
    warnings: Vec<String>,
}

impl Packing {
    /// Declares the tracks. Every pad must have a buffer waiting, or have ended.
    pub fn start(
        mux: &Aggregator,
        video: AggregatorPad,
        threads: u32,
        refusal: Refusal,
    ) -> Result<Self> {
        let first = video.peek_buffer().ok_or("no frame arrived")?;
        let mut seeking = gst::query::Seeking::new(gst::Format::Bytes);
        if mux.src_pad().peer_query(&mut seeking) && !seeking.result().0 {
            return Err("a master cannot be written to a pipe; use filesink".into());
        }
        let appends = |sink: gst::Element| {
            sink.has_property_with_type("append", bool::static_type()) && sink.property("append")
        };
        if mux.src_pad().peer().and_then(|pad| pad.parent_element()).is_some_and(appends) {
            return Err("a master cannot be appended to a file".into());
        }
        let header = Header::parse(&first.map_readable()?).ok();
        let wanted = video.current_caps().and_then(|caps| caps::rate(&caps));
        let clock = FrameClock::choose(mux, wanted, header.as_ref());
        let expected_frames = video.peer_query_duration().map(|time| clock.frames_before(time));

        let mut options = WriteOptions::new()
            .rate(clock::core_rate(clock.rate()).ok_or("the frame rate is too high")?);
        if threads > 0 {
            options = options.jobs(threads as usize);
        }
        if let Some(count) = expected_frames {
            options = options.expected_frames(count);
        }
        let output = BufWriter::with_capacity(1 << 20, Downstream::new(mux, refusal));
        let mut writer = Writer::new(output, &options)?;
        let folder = file_of(&first).and_then(|file| folder_name(&file.path));
        let folder = folder.unwrap_or_else(|| FOLDER.into());
        let reel = writer.add_reel();

        let mut sounds = Vec::new();
        for pad in mux.sink_pads().into_iter().flat_map(Cast::downcast::<AggregatorPad>) {
            if pad != video {
                sounds.push(SoundInput::new(pad, &folder, &sounds, &mut writer)?);
            }
        }
        Ok(Self {
            writer,
            video,
            reel,
            sounds,
            clock,
            folder,
            first_time: first.pts(),
            next_position: 0,
            expected_frames,
            frames_due: meta::location(&first).map(|file| 0..file.stream_length),
            has_warned_of_holds: false,
            warnings: Vec::new(),
        })
    }

    /// Takes one buffer, from the input that is behind. Says whether more may come.
    pub fn take_next(&mut self) -> Result<bool> {
        for sound in self.sounds.extract_if(.., |sound| has_ended(&sound.pad)) {
            sound.end(&mut self.writer)?;
        }
        let (is_picture_over, picture_time) =
            (has_ended(&self.video), self.clock.time(self.next_position + 1));
        if let Some(due) = self.frames_due.as_ref().filter(|due| is_picture_over && !due.is_empty())
        {
            let Range { start, end } = due;
            return Err(format!(
                "only {start} of {end} frames came; for a part of a reel, set start-number and stop-number"
            )
            .into());
        }
        let is_due = |sound: &&mut SoundInput| {
            sound.pad.has_buffer()
                && (is_picture_over || self.writer.sound_time(sound.id) < picture_time.into())
        };
        if let Some(sound) = self.sounds.iter_mut().find(is_due) {
            self.warnings.extend(sound.take_next(&mut self.writer)?);
        } else if let Some(frame) = self.video.pop_buffer()
            && !frame.flags().contains(gst::BufferFlags::GAP)
        {
            self.push_frame(frame)?;
        }
        Ok(!is_picture_over || !self.sounds.is_empty())
    }

    fn push_frame(&mut self, frame: gst::Buffer) -> Result<()> {
        let since_first =
            frame.pts().zip(self.first_time).map(|(time, first)| time.saturating_sub(first));
        let timed = since_first.map_or(0, |time| clock::nearest_frame(time, self.clock.rate()));
        let position = timed.max(self.next_position);
        self.next_position = position + 1;

        if let Some((due, file)) = self.frames_due.as_mut().zip(meta::location(&frame))
            && due.next() != Some(file.index)
        {
            return Err(
                format!("frames were lost or repeated before {}", file.path.display()).into()
            );
        }
        let (file, bytes) = (file_of(&frame), frame.into_mapped_buffer_readable());
        let bytes = bytes.map_err(|_| "a frame's buffer cannot be read")?;
        match file.as_ref().map(|file| file.likeness) {
            // The master keeps the gap, so that restoring gives no file that the scan never had.
            Some(Likeness::StandIn) => return Ok(()),
            Some(Likeness::HeldCountReset)
                if !std::mem::replace(&mut self.has_warned_of_holds, true) =>
            {
                self.warnings.push(
                    "held frames are stored with a held count of 1; \
                                    leave out held-counts=true to keep them as they are"
                        .into(),
                );
            }
            _ => {}
        }
        let name = match file.as_ref().and_then(|file| file.path.file_name()) {
            Some(name) => self.folder.join(name),
            None => {
                let format = FileFormat::from_magic(&bytes).unwrap_or(FileFormat::Dpx);
                self.folder.join(format!("frame.{position:07}.{}", format.extension()))
            }
        };
        let modified = file.and_then(|file| file.modified);
        Ok(self.writer.push_frame(self.reel, name, position, modified, bytes)?)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        let notices = self.writer.take_notices();
        self.warnings.drain(..).chain(notices.iter().map(ToString::to_string)).collect()
    }

    /// Completes the master, and gives the last warnings.
    pub fn finish(mut self) -> Result<Vec<String>> {
        let mut warnings = self.take_warnings();
        // Other sources only estimate their length.
        if let Some(expected) = self.expected_frames.filter(|&count| count > self.next_position) {
            let count = self.next_position;
            warnings
                .push(format!("the master ends after {count} of its source's {expected} frames"));
        }
        let (output, packed) = self.writer.finish()?;
        output.into_inner().map_err(|error| error.into_error())?;
        warnings.extend(packed.notices.iter().map(ToString::to_string));
        Ok(warnings)
    }
}

/// A pad that was released never gets its end of stream.
fn has_ended(pad: &AggregatorPad) -> bool {
    pad.is_eos() || pad.parent().is_none()
}

/// The frame's file, unless the frame has been decoded and encoded since.
fn file_of(frame: &gst::BufferRef) -> Option<Location> {
    meta::location(frame).filter(|_| meta::provenance(frame).is_none())
}

fn folder_name(file: &Path) -> Option<PathBuf> {
    let file =
        file.canonicalize().ok().filter(|_| !file.is_symlink()).unwrap_or_else(|| file.into());
    Some(file.parent()?.file_name()?.into())
}
