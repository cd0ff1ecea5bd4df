//! Datums as pixels: merging, component order, depth, orientation, parts, threads and the probe.

use dpxkit::Component::{Alpha, Blue, Cb, Cr, Green, Luma, Red, Unused, User};
use dpxkit::{
    ColorModel, Component, Decode, Encoder, Frame, PixelFormat, PlaneMut, Reader, Sample,
    Subsampling,
};

use crate::builder::{Bytes, File, LineEnd};
use crate::reference::rescale;

fn decode(bytes: &Bytes, format: &PixelFormat, options: &Decode) -> Vec<u16> {
    bytes.reader().picture().unwrap().to_vec(format, options).unwrap()
}

fn plane(bytes: &Bytes, component: Component, depth: u8) -> Vec<u64> {
    let subsampling = bytes.reader().picture().unwrap().subsampling();
    let format = PixelFormat::planar(Sample::Bits(depth), &[component]).subsampled(subsampling);
    decode(bytes, &format, &Decode::new()).into_iter().map(u64::from).collect()
}

/// Every `step`th datum of an element, from `first` on.
fn every(file: &File, element: usize, first: usize, step: usize) -> Vec<u64> {
    file.elements[element].lines.concat().into_iter().skip(first).step_by(step).collect()
}

#[test]
fn each_descriptor_has_its_components_in_the_standards_order() {
    let orders: [(u8, &[Component]); 12] = [
        (50, &[Red, Green, Blue]),
        (51, &[Red, Green, Blue, Alpha]),
        (52, &[Alpha, Blue, Green, Red]),
        (53, &[Blue, Green, Red]),
        (54, &[Blue, Green, Red, Alpha]),
        (55, &[Alpha, Red, Green, Blue]),
        (56, &[Red, Green, Blue]),
        (57, &[Red, Green, Blue, Alpha]),
        (58, &[Alpha, Blue, Green, Red]),
        (102, &[Cb, Luma, Cr]),
        (103, &[Cb, Luma, Cr, Alpha]),
        (153, &[Red, Green, Blue, Alpha, User(4)]),
    ];
    for (descriptor, order) in orders {
        let file = File::new(37, 3).with(descriptor, 10, 1);
        for (at, &component) in order.iter().enumerate() {
            assert_eq!(
                plane(&file.build(), component, 10),
                every(&file, 0, at, order.len()),
                "{descriptor} {component}"
            );
        }
    }
}

#[test]
fn subsampled_components_come_at_their_own_size() {
    let file = File::new(38, 4).with(101, 12, 0);
    let planes = [Cb, Luma, Alpha, Cr].map(|component| plane(&file.build(), component, 12));
    assert_eq!(
        planes,
        [(0, 6), (1, 3), (2, 3), (3, 6)].map(|(first, step)| every(&file, 0, first, step))
    );

    let file = File::new(38, 4).with(104, 10, 1).hdr(false);
    let lines = &file.elements[0].lines;
    let chroma = |first| -> Vec<u64> {
        lines
            .iter()
            .skip(first)
            .step_by(2)
            .flat_map(|line| line.iter().step_by(3).copied())
            .collect()
    };
    let luma: Vec<u64> = lines.concat().chunks(3).flat_map(|group| [group[1], group[2]]).collect();
    assert_eq!(
        [Luma, Cb, Cr].map(|component| plane(&file.build(), component, 10)),
        [luma, chroma(0), chroma(1)]
    );
}

#[test]
fn separate_elements_merge_in_any_order_and_depth() {
    let file =
        File::new(35, 2).with(4, 1, 0).with(3, 12, 0).with(8, 32, 0).with(1, 10, 1).with(2, 8, 0);
    let widened = |element: usize| {
        every(&file, element, 0, 1)
            .into_iter()
            .map(|datum| rescale(datum, file.elements[element].depth, 16, true) as u16)
            .collect::<Vec<_>>()
    };
    let planes = [3, 4, 1, 0].map(widened);
    let expected: Vec<u16> =
        (0..70).flat_map(|at| planes.each_ref().map(|plane| plane[at])).collect();
    assert_eq!(decode(&file.build(), &PixelFormat::rgba(Sample::U16), &Decode::new()), expected);

    let file = File::new(6, 4).with(11, 10, 1).with(6, 10, 1).with(10, 10, 1).hdr(true);
    assert_eq!(
        [Cr, Luma, Cb].map(|component| plane(&file.build(), component, 10)),
        [0, 1, 2].map(|at| every(&file, at, 0, 1))
    );
    let built = file.build();
    let reader = built.reader();
    let (alone, merged) = (reader.element(0).unwrap(), reader.picture().unwrap());
    assert_eq!(
        (alone.size(), alone.model(), merged.subsampling()),
        ((3, 2), ColorModel::Gray, Subsampling::Both)
    );

    let depth_first = File::new(4, 2).with(8, 16, 0).with(50, 8, 0).build();
    assert_eq!(depth_first.reader().picture().unwrap().model(), ColorModel::Rgb);
    let sited = file.build().u32(1356, 0xffff_f404);
    assert_eq!(sited.reader().picture().unwrap().color().siting, Some(dpxkit::Siting::Centered));

    let stereo = File::new(4, 2).with(50, 8, 0).with(50, 8, 0).build();
    assert_eq!(stereo.reader().picture().unwrap().elements().count(), 1);
}

#[test]
fn every_element_can_be_shown_alone() {
    for descriptor in (0..=4).chain(6..=11).chain(50..=58).chain(100..=105).chain(150..=156) {
        let built = File::new(6, 4).with(descriptor, 10, 1).hdr(true).build();
        let reader = built.reader();
        let picture = reader.element(0).unwrap();
        for look in [dpxkit::Look::Codes, dpxkit::Look::Display] {
            let pixels: Vec<u8> =
                picture.to_vec(&PixelFormat::rgba(Sample::U8), &Decode::new().look(look)).unwrap();
            assert_eq!(pixels.len() as u32, picture.size().0 * picture.size().1 * 4);
            assert_eq!(
                pixels.chunks(4).all(|pixel| pixel[3] == 255),
                !picture.has_alpha(),
                "{descriptor}"
            );
            assert!(pixels.chunks(4).any(|pixel| pixel[0] != pixels[0]), "{descriptor}");
        }
    }
}

#[test]
fn narrow_range_video_widens_by_shifting_and_its_alpha_by_repeating() {
    let built = File::new(1, 1).with_datums(103, 8, 0, |_, at| [128, 235, 16, 255][at]).build();
    let format = PixelFormat::interleaved(Sample::Bits(10), &[Cb, Luma, Cr, Alpha]);
    assert_eq!(decode(&built, &format, &Decode::new()), [512, 940, 64, 1023]);
    let full = built.u32(784, 0).u32(792, 255);
    assert_eq!(decode(&full, &format, &Decode::new()), [512, 943, 64, 1023]);
}

#[test]
fn signed_datums_dump_as_numbers_and_show_in_order() {
    let built = File::new(4, 1)
        .with_datums(6, 10, 1, |_, at| [0x200, 0x3ff, 0, 0x1ff][at])
        .build()
        .u32(780, 1);
    let expected: Vec<u8> = [-512i16, -1, 0, 511].into_iter().flat_map(i16::to_le_bytes).collect();
    assert_eq!(crate::builder::dump(&built.reader()).unwrap(), expected);
    assert_eq!(plane(&built, Luma, 10), [0, 511, 512, 1023]);
    assert_eq!(built.reader().picture().unwrap().probe((1, 0)).unwrap()[0].value, -1.0);
}

#[test]
fn all_eight_orientations_come_upright() {
    // Stored as 1 2 3 / 4 5 6, and placed by the words of the standard's table 2.
    let upright: [[u16; 6]; 8] = [
        [1, 2, 3, 4, 5, 6],
        [3, 2, 1, 6, 5, 4],
        [4, 5, 6, 1, 2, 3],
        [6, 5, 4, 3, 2, 1],
        [1, 4, 2, 5, 3, 6],
        [4, 1, 5, 2, 6, 3],
        [3, 6, 2, 5, 1, 4],
        [6, 3, 5, 2, 4, 1],
    ];
    let file = File::new(3, 2).with_datums(6, 16, 0, |line, at| (line * 3 + at + 1) as u64);
    for (code, expected) in (0..).zip(upright) {
        let (built, format) =
            (file.build().u16(768, code), PixelFormat::planar(Sample::U16, &[Luma]));
        assert_eq!(decode(&built, &format, &Decode::new().upright()), expected);
        assert_eq!(decode(&built, &format, &Decode::new()), upright[0]);
    }
}

#[test]
fn parts_grids_and_threads_give_the_same_pixels_in_every_orientation() {
    let file =
        File::new(1030, 777).with_datums(50, 16, 0, |line, at| ((line * 3091 + at) % 65521) as u64);
    let (built, format) =
        (file.build(), PixelFormat::interleaved(Sample::U16, &[Blue, Red, Unused]));
    for code in 0..8 {
        let built = built.clone().u16(768, code);
        let orientation = built.reader().header().orientation().unwrap();
        let size = if code < 4 { (1030, 777) } else { (777, 1030) };
        let check = |options: Decode, columns: Vec<u32>, rows: Vec<u32>| {
            let found = decode(&built, &format, &options.upright());
            assert_eq!(found.len(), columns.len() * rows.len() * 3);
            for (row, &y) in found.chunks(columns.len() * 3).zip(&rows).step_by(7) {
                for (pixel, &x) in row.chunks(3).zip(&columns) {
                    let (at, line) = orientation.to_stored((x, y), size);
                    let stored = &file.elements[0].lines[line as usize][at as usize * 3..];
                    assert!(
                        pixel == [stored[2] as u16, stored[0] as u16, 65535],
                        "orientation {code} at {x}, {y}"
                    );
                }
            }
        };
        check(Decode::new().threads(3), (0..size.0).collect(), (0..size.1).collect());
        check(Decode::new().columns(5..90).rows(700..777), (5..90).collect(), (700..777).collect());
        let (columns, rows) =
            ((0..90).map(|x| x * 17 / 2).collect::<Vec<_>>(), vec![9, 9, 700, 3, 4, 4, 5, 776]);
        check(Decode::new().grid(columns.clone(), rows.clone()), columns, rows);
    }
}

#[test]
fn threads_and_row_ranges_do_not_disturb_4_2_0() {
    let built = File::new(1024, 774)
        .with_datums(104, 8, 0, |line, at| ((line * 31 + at * 7) % 251) as u64)
        .hdr(true)
        .build();
    let planar = PixelFormat::planar(Sample::U16, &[Luma, Cb, Cr]).subsampled(Subsampling::Both);
    for format in [planar, PixelFormat::rgb(Sample::U16)] {
        assert!(
            decode(&built, &format, &Decode::new().threads(3))
                == decode(&built, &format, &Decode::new())
        );
    }
    let rgb = PixelFormat::rgb(Sample::U16);
    assert!(
        decode(&built, &rgb, &Decode::new().rows(3..8))
            == decode(&built, &rgb, &Decode::new())[3 * 3072..8 * 3072]
    );
}

#[test]
fn what_lies_between_rows_is_left_alone() {
    let file = File::new(5, 3).with(6, 8, 0);
    let mut buffer = [0xeeu8; 22];
    let (built, format) = (file.build(), PixelFormat::planar(Sample::U8, &[Luma]));
    built
        .reader()
        .picture()
        .unwrap()
        .decode(&format, &Decode::new(), &mut [PlaneMut::new(&mut buffer[1..], 8)])
        .unwrap();
    let rows = file.elements[0]
        .lines
        .iter()
        .map(|line| line.iter().map(|&datum| datum as u8).collect::<Vec<_>>());
    assert_eq!(buffer[1..], rows.collect::<Vec<_>>().join(&[0xee; 3][..]));
}

#[test]
fn the_probe_gives_each_datum_and_the_bits_that_hold_it() {
    let files = [
        File::new(8, 4).with(51, 10, 0),
        File::new(8, 4).with(100, 12, 0).hdr(true).order(false),
        File::new(8, 4).with(105, 10, 2).hdr(false).rle(),
        File::new(8, 4).with(6, 10, 1).ending(LineEnd::RunOn),
    ];
    for (file, count) in files.iter().zip([4, 3, 4, 1]) {
        let built = file.build();
        let reader = built.reader();
        let picture = reader.picture().unwrap();
        let datums = picture.probe((5, 3)).unwrap();
        assert_eq!(datums.len(), count);
        for datum in datums {
            let (width, height) = picture.subsampling().size_of(datum.component, (8, 4));
            let at = (3 * height / 4 * width + 5 * width / 8) as usize;
            assert_eq!(datum.value, plane(&built, datum.component, picture.depth())[at] as f64);
            let from_words = datum.words.iter().rev().fold(0, |value, word| {
                let stored = built.bytes[word.offset as usize..][..4].try_into().unwrap();
                assert_eq!(
                    word.value,
                    if file.big_endian {
                        u32::from_be_bytes(stored)
                    } else {
                        u32::from_le_bytes(stored)
                    }
                );
                value << word.mask.count_ones()
                    | (word.value & word.mask) >> word.mask.trailing_zeros()
            });
            assert_eq!(f64::from(from_words), datum.value);
        }
    }
}

#[test]
fn padding_bits_that_are_set_are_found() {
    let file = File::new(7, 3).with(6, 10, 1).ending(LineEnd::Padded(4));
    for (at, bit) in [(2048 + 16 + 3, 1), (2048 + 8, 0x80), (2048 + 47, 4)] {
        let mut built = file.build();
        built.bytes[at] |= bit;
        assert_eq!(built.reader().first_nonzero_padding(0).unwrap(), Some(at as u64));
        assert_eq!(crate::builder::dump(&built.reader()).unwrap(), file.dump());
    }
    assert_eq!(
        file.ending(LineEnd::RunOn).build().reader().first_nonzero_padding(0).unwrap(),
        None
    );
}

/// Outputs of 16 MiB and more are written past the caches, in ways that depend on their alignment.
#[test]
fn large_frames_come_out_right_at_every_alignment() {
    let (size, format) = ((1999, 2100), PixelFormat::rgb(Sample::Bits(10)));
    let line: Vec<u16> = (0..1999 * 3 + 7).map(|at| (at * 613 % 1024) as u16).collect();
    let codes = (0..2100).map(|row| &line[row % 7..][..1999 * 3]).collect::<Vec<_>>().concat();
    let mut file = Vec::new();
    Encoder::new()
        .encode_into(&Frame::contiguous(size, &format, &codes).unwrap(), &mut file)
        .unwrap();
    let word =
        |rgb: &[u16]| u32::from(rgb[0]) << 22 | u32::from(rgb[1]) << 12 | u32::from(rgb[2]) << 2;
    let words: Vec<u32> = line.windows(3).map(|rgb| word(rgb).to_be()).collect();
    for (row, stored) in file[8192..].chunks(1999 * 4).enumerate().step_by(41) {
        let expected =
            words[row % 7..].iter().step_by(3).take(1999).flat_map(|word| word.to_ne_bytes());
        assert!(stored.iter().copied().eq(expected), "row {row}");
    }

    let (reader, expected) =
        (Reader::from_slice(&file).unwrap(), bytemuck::cast_slice::<u16, u8>(&codes));
    for shift in [0, 1] {
        let mut buffer = vec![0xa5u8; expected.len() + 1];
        let pixels = &mut buffer[shift..][..expected.len()];
        reader.picture().unwrap().decode_into(&format, &Decode::new().threads(2), pixels).unwrap();
        assert!(pixels == expected && buffer[(1 - shift) * expected.len()] == 0xa5);
    }
}

#[test]
fn proxies_have_the_pixels_of_the_whole_picture_in_every_layout() {
    let layouts = [
        (50, 10, 1),
        (51, 10, 1),
        (6, 10, 2),
        (52, 12, 0),
        (6, 1, 0),
        (7, 8, 0),
        (156, 16, 0),
        (50, 32, 0),
        (102, 10, 1),
        (100, 8, 0),
    ];
    let format = PixelFormat::rgba(Sample::U16);
    for (descriptor, depth, packing) in layouts {
        let file = File::new(214, 2).with(descriptor, depth, packing).with(4, 8, 0);
        let bytes = if depth == 12 { file.rle().build() } else { file.build() };
        for options in [Decode::new(), Decode::new().look(dpxkit::Look::Display)] {
            let whole = decode(&bytes, &format, &options);
            let width = whole.len() as u32 / 8;
            for (first, step) in [(0, 2), (1, 2), (2, 3), (3, 4), (1, 4), (5, 2)] {
                let columns: Vec<u32> = (first..width).step_by(step).collect();
                let at = |&x: &u32| &whole[4 * (width + x) as usize..][..4];
                let expected: Vec<u16> = columns.iter().flat_map(at).copied().collect();
                let found = decode(&bytes, &format, &options.clone().grid(columns, vec![1]));
                assert!(found == expected, "descriptor {descriptor}, from {first} by {step}");
            }
        }
    }
}
