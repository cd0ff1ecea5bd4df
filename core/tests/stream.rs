//! Frame boundaries in concatenated files.

use dpxkit::stream::{Split, split};
use dpxkit::{ByteOrder, Encoder, ErrorKind, Frame, Metadata, PixelFormat, Sample, field};

/// An 8-bit frame whose image data is these bytes, repeated.
fn frame_of(pixels: &[u8], change: impl FnOnce(&mut Encoder)) -> Vec<u8> {
    let pixels: Vec<u8> = pixels.iter().copied().cycle().take(64 * 48 * 4).collect();
    let (mut encoder, mut file) = (Encoder::new(), Vec::new());
    change(&mut encoder);
    let frame = Frame::contiguous((64, 48), &PixelFormat::rgba(Sample::U8), &pixels).unwrap();
    encoder.encode(&frame, &mut file).unwrap();
    file
}

fn plain() -> Vec<u8> {
    frame_of(b"some pixels", |_| {})
}

fn with(mut file: Vec<u8>, field: dpxkit::Field, value: usize) -> Vec<u8> {
    let bytes = (value as u32).to_be_bytes();
    file[field.range()].copy_from_slice(&bytes[4 - field.size()..]);
    file
}

/// Splits as a caller would that hands over `extra` bytes more than it is asked for.
fn lengths(mut stream: &[u8], extra: usize) -> dpxkit::Result<Vec<usize>> {
    let (mut lengths, mut wanted) = (Vec::new(), 0usize);
    while !stream.is_empty() {
        let given = wanted.saturating_add(extra);
        match split(&stream[..given.min(stream.len())], given > stream.len())? {
            Split::NeedBytes(total) => {
                assert!(total > given);
                wanted = total;
            }
            Split::Frame(length) => {
                lengths.push(length);
                (stream, wanted) = (&stream[length..], 0);
            }
        }
    }
    Ok(lengths)
}

#[track_caller]
fn assert_splits(files: &[Vec<u8>]) {
    let expected: Vec<_> = files.iter().map(Vec::len).collect();
    for extra in [0, 1, 5000, usize::MAX] {
        assert_eq!(lengths(&files.concat(), extra).unwrap(), expected, "with {extra} bytes extra");
    }
}

#[test]
fn the_size_field_may_say_anything() {
    let len = plain().len();
    for size in [0, 1664, len - 4, len, len + 4, 2 * len, 3 * len, u32::MAX as usize] {
        assert_splits(&vec![with(plain(), field::FILE_SIZE, size); 4]);
    }
}

#[test]
fn frames_of_every_kind_follow_each_other() {
    let rle = frame_of(&[[7; 40], [9; 40]].concat(), |encoder| encoder.rle = true);
    let xmp = Metadata::new(Metadata::XMP, "<x>SDPX</x>").unwrap();
    assert_splits(&[
        rle.clone(),
        with(rle.clone(), field::FILE_SIZE, 0),
        with(rle.clone(), field::FILE_SIZE, 2 * rle.len()),
        rle,
        frame_of(b"x", |encoder| encoder.byte_order = ByteOrder::Little),
        frame_of(b"y", |encoder| encoder.metadata = Some(xmp)),
        with(plain(), field::DATA_OFFSET, 3_000_000_000),
        with(plain(), field::LINE_PADDING, 4),
        [plain(), vec![0; 333]].concat(),
        [plain(), b"and then SDPX".to_vec()].concat(),
    ]);
}

#[test]
fn magic_numbers_and_whole_headers_in_the_pixels_are_pixels() {
    for pixels in [b"SDPX".to_vec(), b"XPDS!".to_vec(), plain()[..4096].to_vec()] {
        let file = frame_of(&pixels, |_| {});
        assert_splits(&[file.clone(), with(file.clone(), field::FILE_SIZE, 0), file]);
    }
}

#[test]
fn a_cut_frame_is_never_filled_up_from_the_next() {
    let rle = frame_of(b"some pixels", |encoder| encoder.rle = true);
    for file in [plain(), rle] {
        for kept in [2048, 9000, file.len() - 4] {
            let cut = file[..kept].to_vec();
            assert_splits(&[file.clone(), cut.clone(), file.clone(), file.clone(), cut]);
        }
    }
}

#[test]
fn a_frame_with_a_ruined_header_is_not_passed_over() {
    let unmarked = with(plain(), field::MAGIC, 0);
    let runs = frame_of(b"some pixels", |encoder| encoder.rle = true);
    let of_another_length = with(runs, field::MAGIC, 0);
    let zeros = vec![0; plain().len()];
    for ruined in [unmarked, with(plain(), field::WIDTH, 0), zeros, of_another_length] {
        for first in [plain(), with(plain(), field::FILE_SIZE, 0)] {
            let error = lengths(&[first, ruined.clone(), plain()].concat(), 0).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Invalid);
        }
    }
}

#[test]
fn what_is_asked_for_is_bounded() {
    let huge = with(with(plain(), field::WIDTH, 200_000), field::HEIGHT, 200_000);
    assert_eq!(split(&huge, false).unwrap_err().kind(), ErrorKind::Limit);
    let mut endless = plain();
    endless.resize(65 << 20, 0);
    assert_eq!(split(&endless, false).unwrap_err().kind(), ErrorKind::Limit);
}
