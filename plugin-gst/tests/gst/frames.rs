//! Small DPX files whose values are known.

use std::path::Path;

use dpxkit::{Encoder, Frame, FrameRate, Header, PixelFormat, Sample, Timecode, field};

pub const SIZE: (u32, u32) = (10, 4);

/// Interleaved values, all different within a line. The first is `number`.
pub fn values(number: u32, count: u32, depth: u8) -> Vec<u16> {
    (0..count).map(|at| ((number + at * 37) % (1 << depth)) as u16).collect()
}

/// Frame `number` of a reel at 24000/1001 that starts at 01:00:00:00.
pub fn header(number: u32) -> Header {
    let (mut header, rate) = (Header::new(), FrameRate::new(24000, 1001).unwrap());
    header.set_frame_rate(rate).unwrap();
    let start = Timecode::new(1, 0, 0, 0, false).unwrap();
    header.set_timecode(start.plus(number.into(), rate)).unwrap();
    header.set(field::FRAME_POSITION, number).unwrap();
    header
}

/// A 10-bit RGB frame.
pub fn plain(number: u32) -> Vec<u8> {
    with(number, |_| {})
}

/// The same, after `change` has had its way with the encoder.
pub fn with(number: u32, change: impl FnOnce(&mut Encoder)) -> Vec<u8> {
    of(number, SIZE, &PixelFormat::rgb(Sample::Bits(10)), change)
}

pub fn of(
    number: u32,
    size: (u32, u32),
    format: &PixelFormat,
    change: impl FnOnce(&mut Encoder),
) -> Vec<u8> {
    let planes = (0..format.planes().len()).map(|plane| format.plane_size(plane, size));
    let count: usize = planes.map(|(row, rows)| row * rows / 2).sum();
    let values = values(number, count as u32, format.sample().depth());
    let mut encoder = Encoder::new();
    encoder.header = Some(header(number));
    change(&mut encoder);
    let mut file = Vec::new();
    encoder.encode(&Frame::contiguous(size, format, &values).unwrap(), &mut file).unwrap();
    file
}

pub fn set(encoder: &mut Encoder, field: dpxkit::Field, value: impl Into<dpxkit::Value>) {
    encoder.header.as_mut().unwrap().set(field, value).unwrap();
}

/// Changes a finished file's header, whatever that makes of the file.
pub fn patched(mut file: Vec<u8>, fields: &[(dpxkit::Field, u32)]) -> Vec<u8> {
    let mut header = Header::parse(&file).unwrap();
    fields.iter().for_each(|&(field, value)| header.set(field, value).unwrap());
    file[..header.as_bytes().len()].copy_from_slice(header.as_bytes());
    file
}

/// A folder of `f.0086400.dpx` and so on, for these frames.
pub fn reel(numbers: impl IntoIterator<Item = u32>) -> tempfile::TempDir {
    let folder = dpxkit_tests::scratch();
    numbers.into_iter().for_each(|number| save(folder.path(), number, &plain(number)));
    folder
}

pub fn save(folder: &Path, number: u32, file: &[u8]) {
    std::fs::write(folder.join(format!("f.{:07}.dpx", 86400 + number)), file).unwrap();
}

/// When a frame of that reel starts.
pub fn time(number: u64) -> gst::ClockTime {
    gst::ClockTime::from_nseconds(number * 1_001_000_000_000 / 24_000)
}
