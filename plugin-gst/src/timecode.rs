//! Time codes between DPX headers and buffers.

use gst_video::{ValidVideoTimeCode, VideoTimeCodeFlags};

use dpxkit::{FrameRate, Header, Timecode, field};

use crate::clock;

/// The header's time code, at the stream's rate unless the header counts to another number.
pub fn from_header(header: &Header, stream: gst::Fraction) -> Option<ValidVideoTimeCode> {
    let code = header.timecode()?;
    let mut flags = VideoTimeCodeFlags::empty();
    flags.set(VideoTimeCodeFlags::DROP_FRAME, code.drop_frame);
    let nominal = clock::core_rate(stream).map(FrameRate::nominal);
    let own = counting_rate(header).filter(|rate| Some(rate.nominal()) != nominal);
    let (hours, minutes, seconds) = (code.hours.into(), code.minutes.into(), code.seconds.into());
    [own.and_then(clock::fraction), Some(stream), counting_rate(header).and_then(clock::fraction)]
        .into_iter()
        .flatten()
        .find_map(|rate| {
            ValidVideoTimeCode::new(rate, None, flags, hours, minutes, seconds, code.frames, 0).ok()
        })
}

/// The time code belongs to the television section, so that section's rate comes first.
pub fn counting_rate(header: &Header) -> Option<FrameRate> {
    let television = header.real(field::TV_RATE).and_then(|fps| FrameRate::from_fps(fps.into()));
    // Some writers give the field rate there.
    let is_field_rate =
        |rate: &FrameRate| header.is_interlaced() == Some(true) && rate.nominal() > 30;
    television.filter(|rate| !is_field_rate(rate)).or_else(|| header.frame_rate())
}

pub fn from_buffer(buffer: &gst::BufferRef) -> Option<Timecode> {
    let code = buffer.meta::<gst_video::VideoTimeCodeMeta>()?.tc();
    let drop_frame = code.flags().contains(VideoTimeCodeFlags::DROP_FRAME);
    let [hours, minutes, seconds] =
        [code.hours(), code.minutes(), code.seconds()].map(|part| part as u8);
    Timecode::new(hours, minutes, seconds, code.frames(), drop_frame)
}
