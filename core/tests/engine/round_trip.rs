//! The whole layout space: files from the equations read rightly, and we write those same bytes.

use std::io::Cursor;

use dpxkit::{ByteOrder, Direction, Encoder, Packing, Reader, Version};
use proptest::prelude::*;
use proptest::sample::select;

use crate::builder::{File, LineEnd, dump, findings, geometry};
use crate::reference::rescale;

#[derive(Clone, Copy, Debug)]
struct Form {
    depth: u8,
    packing: u32,
    big_endian: bool,
    left_to_right: Option<bool>,
    rle: bool,
    line_padding: usize,
    image_padding: usize,
}

fn forms() -> impl Strategy<Value = Form> {
    let depths = select(vec![1u8, 8, 10, 10, 12, 12, 16, 32, 64]);
    let padding = || select(vec![0usize, 0, 0, 4, 12]);
    (depths, 0..3u32, any::<(bool, Option<bool>, bool)>(), padding(), padding()).prop_map(
        |(depth, packing, (big_endian, left_to_right, rle), line_padding, image_padding)| Form {
            depth,
            packing: if matches!(depth, 10 | 12) { packing } else { 0 },
            big_endian,
            left_to_right,
            rle: rle && depth > 1,
            line_padding,
            image_padding,
        },
    )
}

const HDR_ONLY: [u8; 10] = [10, 11, 53, 54, 55, 56, 57, 58, 104, 105];

fn descriptors() -> impl Strategy<Value = Vec<u8>> {
    let all: Vec<u8> =
        (0..=4).chain(6..=11).chain(50..=58).chain(100..=105).chain(150..=156).collect();
    prop_oneof![
        prop::collection::vec(select(all.clone()), 1),
        prop::collection::vec(select(all), 2..=8)
    ]
}

fn file_of(form: Form, descriptors: &[u8], (width, height): (u32, u32)) -> File {
    let even = |side: u32| {
        if descriptors.iter().any(|&code| geometry(code).1 == 2) {
            side.next_multiple_of(2)
        } else {
            side
        }
    };
    let mut file = File::new(even(width), even(height)).order(form.big_endian);
    (file.left_to_right, file.image_padding) = (form.left_to_right, form.image_padding);
    for &descriptor in descriptors {
        file = file.with(descriptor, form.depth, form.packing);
    }
    for element in &mut file.elements {
        // Something for the run-length coder to find.
        let group = geometry(element.descriptor).0;
        for line in element.lines.iter_mut().step_by(2) {
            (line.len() / 3 + group..line.len() * 5 / 6).for_each(|at| line[at] = line[at - group]);
        }
        (element.rle, element.line_end) = (form.rle, LineEnd::Padded(form.line_padding));
    }
    file
}

fn encoder_of(form: Form) -> Encoder {
    let mut encoder = Encoder::new();
    encoder.version = Some(if form.left_to_right.is_some() { Version::V2Hdr } else { Version::V2 });
    encoder.direction =
        form.left_to_right.and_then(|direction| Direction::from_code(direction.into()));
    encoder.byte_order = if form.big_endian { ByteOrder::Big } else { ByteOrder::Little };
    (encoder.depth, encoder.packing, encoder.rle) =
        (Some(form.depth), Packing::from_code(form.packing), form.rle);
    (encoder.line_padding, encoder.image_padding) =
        (form.line_padding as u32, form.image_padding as u32);
    encoder
}

fn sizes() -> impl Strategy<Value = (u32, u32)> {
    (prop_oneof![6 => 1..40u32, 1 => 40..700u32], 1..5u32)
}

proptest! {
    #![proptest_config(crate::seeded(700))]

    #[test]
    fn every_layout_is_read_from_memory_and_from_a_stream(form in forms(), descriptors in descriptors(), size in sizes()) {
        let file = file_of(form, &descriptors, size);
        let built = file.build();
        let reader = built.reader();
        prop_assert!(dump(&reader)? == file.dump(), "{:?}", findings(&reader));
        let expected = ["line-padding", "descriptor-unspecified", "descriptor-needs-hdr"];
        prop_assert!(findings(&reader).iter().all(|id| expected.contains(&id.as_str())), "{:?}", findings(&reader));
        let mut stream = Cursor::new([&[7; 5][..], &built.bytes].concat());
        stream.set_position(5);
        prop_assert!(dump(&Reader::from_stream(stream)?)? == file.dump());
        for index in 0..descriptors.len() {
            prop_assert_eq!(reader.first_nonzero_padding(index)?, None);
        }
    }

    #[test]
    fn every_layout_is_written_from_every_other(from in forms(), to in forms(), mut descriptors in descriptors(), size in sizes()) {
        descriptors.iter_mut().filter(|code| to.left_to_right.is_none() && HDR_ONLY.contains(code)).for_each(|code| *code = 50);
        let source = file_of(from, &descriptors, size);
        // Full range, so that luma widens as everything else does.
        let mut built = source.build();
        for index in 0..descriptors.len() {
            let high = match from.depth {
                17.. if from.left_to_right.is_some() => 1f32.to_bits(),
                17.. => 1,
                depth => (1 << depth) - 1,
            };
            built = built.u32(784 + 72 * index, 0).u32(792 + 72 * index, high);
        }
        let mut written = Vec::new();
        encoder_of(to).transcode(&built.reader(), &mut written)?;

        let mut expected = file_of(to, &descriptors, size);
        for (new, old) in expected.elements.iter_mut().zip(&source.elements) {
            let components = dpxkit::Descriptor(old.descriptor).components().iter().cycle();
            for ((new, &old), component) in new.lines.iter_mut().flatten().zip(old.lines.iter().flatten()).zip(components) {
                let is_chroma = matches!(component, dpxkit::Component::Cb | dpxkit::Component::Cr);
                *new = rescale(old, from.depth, to.depth, !is_chroma || from.depth == 1);
            }
        }
        let reader = Reader::from_slice(&written)?;
        prop_assert!(dump(&reader)? == expected.dump());
        prop_assert!(to.rle || written[8192..] == expected.build().bytes[2048..]);
        prop_assert!(reader.findings().iter().all(|finding| finding.concern == dpxkit::Concern::Note), "{:?}", findings(&reader));
        prop_assert_eq!(reader.first_nonzero_padding(0)?, None);
    }
}

#[test]
fn runs_longer_than_a_flag_can_count_are_split() {
    let file = File::new(1000, 2).with_datums(6, 8, 0, |line, at| (line * at % 251) as u64);
    let mut encoder = Encoder::new();
    encoder.rle = true;
    let mut written = Vec::new();
    encoder.transcode(&file.build().reader(), &mut written).unwrap();
    // 1000 = 7 x 127 + 111, and a repeat's flag is its count doubled, plus one.
    assert_eq!(
        written[8192..8192 + 16],
        [[255, 0]; 7].into_iter().flatten().chain([223, 0]).collect::<Vec<u8>>()
    );
    assert_eq!(written[8192 + 16..][..4], [254, 0, 1, 2]);
    assert_eq!(dump(&Reader::from_slice(&written).unwrap()).unwrap(), file.dump());
}

#[test]
fn a_frame_of_many_strips_is_read_from_a_stream() {
    let file = File::new(1001, 120).with(50, 10, 1).with(4, 16, 0);
    for file in [file.clone(), file.clone().rle()] {
        assert!(
            dump(&Reader::from_stream(Cursor::new(file.build().bytes)).unwrap()).unwrap()
                == file.dump()
        );
    }
}
