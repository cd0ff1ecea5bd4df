//! Colour, against colour-science and OpenColorIO.

mod quick_paths;

use std::sync::LazyLock;

use dpxkit::Component::{Cb, Cr, Luma};
use dpxkit::{
    ByteOrder, ColorTransform, Colorimetric, Curve, Decode, Descriptor, Encoder, Frame, Header,
    Look, Lut, Packing, PixelFormat, Primaries, ReadOptions, Reader, Sample, SignalRange,
    Subsampling, Transfer, Version, field,
};
use dpxkit_tests::test_needs;
use serde_json::Value;

static ORACLE: LazyLock<Value> = LazyLock::new(|| {
    let output = dpxkit_tests::peers::python_script("engine_color.py").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
});

fn numbers(list: &Value) -> Vec<f32> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap() as f32).collect()
}

fn codes(list: &Value) -> Vec<u16> {
    numbers(list).into_iter().map(|code| code.round() as u16).collect()
}

fn file_of(
    size: (u32, u32),
    format: &PixelFormat,
    codes: &[u16],
    set: impl FnOnce(&mut Encoder),
) -> Reader<Vec<u8>> {
    let (mut encoder, mut file) = (Encoder::new(), Vec::new());
    set(&mut encoder);
    encoder.encode(&Frame::contiguous(size, format, codes).unwrap(), &mut file).unwrap();
    Reader::new(file).unwrap()
}

fn rgb_file(depth: u8, codes: &[u16], set: impl FnOnce(&mut Encoder)) -> Reader<Vec<u8>> {
    file_of((codes.len() as u32 / 3, 1), &PixelFormat::rgb(Sample::Bits(depth)), codes, set)
}

fn rgb(file: &Reader<Vec<u8>>, options: &Decode) -> Vec<f32> {
    file.picture().unwrap().to_vec(&PixelFormat::rgb(Sample::F32), options).unwrap()
}

/// Code 5 means 240M in V1.0 alone.
fn label(encoder: &mut Encoder, transfer: u8) {
    encoder.transfer = Some(Transfer(transfer));
    encoder.version = (transfer == 5).then_some(Version::V1);
}

#[track_caller]
fn assert_close(found: &[f32], expected: &[f32], tolerance: f32, what: &str) {
    assert_eq!(found.len(), expected.len());
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance * expected.abs().max(1.0),
            "{what}, value {at}: {found} for {expected}"
        );
    }
}

#[test_needs(python)]
fn every_curve_gives_its_linear_light() {
    let oracle = &*ORACLE;
    let ramp: Vec<u16> = (0..1024).flat_map(|code| [code; 3]).collect();
    for (transfer, expected) in oracle["light"].as_object().unwrap() {
        let expected: Vec<f32> =
            numbers(expected).into_iter().flat_map(|light| [light; 3]).collect();
        // Integers go through an exact table, and floats through an interpolated one.
        for (depth, tolerance) in [(10, 2e-6), (32, 6e-5)] {
            let file = rgb_file(10, &ramp, |encoder| {
                label(encoder, transfer.parse().unwrap());
                encoder.depth = Some(depth);
            });
            assert_close(
                &rgb(&file, &Decode::new().look(Look::Linear)),
                &expected,
                tolerance,
                &format!("transfer {transfer} at {depth} bits"),
            );
        }
    }
}

#[test_needs(python)]
fn every_matrix_works_both_ways_in_both_ranges() {
    let oracle = &*ORACLE;
    let (colours, format) =
        (codes(&oracle["colours"]), PixelFormat::interleaved(Sample::Bits(12), &[Luma, Cb, Cr]));
    for (case, expected) in oracle["ycbcr"].as_object().unwrap() {
        let (transfer, legal) = case.split_once(' ').unwrap();
        let set = |encoder: &mut Encoder| {
            label(encoder, transfer.parse().unwrap());
            encoder.range =
                Some(if legal == "True" { SignalRange::Narrow } else { SignalRange::Full });
            (encoder.descriptors, encoder.depth) = (vec![Descriptor::YCBCR_444], Some(12));
        };
        let converted: Vec<u16> =
            rgb_file(10, &colours, set).picture().unwrap().to_vec(&format, &Decode::new()).unwrap();
        let worst = converted
            .iter()
            .zip(numbers(expected))
            .map(|(&found, exact)| (f32::from(found) - exact).abs())
            .fold(0.0, f32::max);
        assert!(worst < 0.52, "{case}: off by {worst} codes");

        // Where a curve lies between, rounding swamps a dark component beside a bright one.
        let back = rgb(&file_of((200, 1), &format, &codes(expected), set), &Decode::new());
        let wanted: Vec<f32> = colours.iter().map(|&code| f32::from(code) / 1023.0).collect();
        let errors = back.chunks(3).zip(wanted.chunks(3)).flat_map(|(back, wanted)| {
            let brightest = wanted.iter().copied().fold(0.0, f32::max);
            back.iter()
                .zip(wanted)
                .filter(move |(_, wanted)| **wanted > brightest * 0.8)
                .map(|(back, wanted)| (back - wanted).abs())
        });

        assert!(errors.fold(0.0, f32::max) < 0.002, "{case}");
        if !["15", "18", "20"].contains(&transfer) {
            assert_close(&back, &wanted, 0.0005, case);
        }
    }
}

#[test_needs(python)]
fn primaries_convert_with_white_staying_white() {
    let oracle = &*ORACLE;
    for (code, expected) in oracle["primaries"].as_object().unwrap() {
        let file = rgb_file(10, &codes(&oracle["colours"]), |encoder| {
            (encoder.transfer, encoder.colorimetric) =
                (Some(Transfer::LINEAR), Some(Colorimetric(code.parse().unwrap())));
        });
        let found = rgb(&file, &Decode::new().look(Look::Linear).primaries(Primaries::Bt709));
        assert_close(&found, &numbers(expected), 1e-5, code);
    }
}

#[test_needs(python)]
fn adx_becomes_aces_at_both_depths() {
    let oracle = &*ORACLE;
    for (depth, scale) in [(10, 1), (16, 16)] {
        let densities: Vec<u16> =
            codes(&oracle["colours"]).iter().map(|code| code * scale).collect();
        let file = rgb_file(depth, &densities, |encoder| encoder.transfer = Some(Transfer::ADX));
        assert_close(
            &rgb(&file, &Decode::new().look(Look::Linear)),
            &numbers(&oracle["adx"][depth.to_string()]),
            2e-4,
            "ADX",
        );
    }
}

#[test]
fn log_points_narrow_range_and_xvycc_overshoot() {
    let linear = Decode::new().look(Look::Linear);
    let log = rgb_file(10, &[80, 700, 1000], |encoder| {
        encoder.transfer = Some(Transfer::PRINTING_DENSITY)
    });
    let chosen = rgb(&log, &linear.clone().curve(Curve::Log { black: 80.0, white: 700.0 }));
    assert_close(&chosen, &[0.0, 1.0, 10.078], 1e-4, "chosen points");

    let narrow = |transfer| {
        rgb_file(10, &[64, 940, 4], |encoder| {
            (encoder.transfer, encoder.range) = (Some(transfer), Some(SignalRange::Narrow))
        })
    };
    assert_close(&rgb(&narrow(Transfer::PQ), &linear), &[0.0, 100.0, 0.0], 1e-5, "narrow PQ");
    assert_close(
        &rgb(&narrow(Transfer::XVYCC), &linear),
        &[0.0, 1.0, -60.0 / 876.0 / 4.5],
        1e-5,
        "xvYCC",
    );
    assert_close(&[Curve::Xvycc.to_linear(-0.5) as f32], &[-0.259_589], 1e-5, "xvYCC below black");
    assert!(
        rgb_file(10, &[1, 2, 3], |_| ())
            .picture()
            .unwrap()
            .to_vec::<f32>(&PixelFormat::rgb(Sample::F32), &linear)
            .is_err()
    );
}

#[test]
fn previews_keep_video_as_it_is_and_roll_off_highlights() {
    let preview = |transfer, colorimetric, codes: &[u16]| -> Vec<u8> {
        let file = rgb_file(10, codes, |encoder| {
            (encoder.transfer, encoder.colorimetric) = (Some(transfer), Some(colorimetric))
        });
        file.picture()
            .unwrap()
            .to_vec(&PixelFormat::rgb(Sample::U8), &Decode::new().look(Look::Display))
            .unwrap()
    };
    for transfer in [Transfer::BT709, Transfer::LINEAR, Transfer::USER_DEFINED] {
        assert_eq!(preview(transfer, Colorimetric::BT709, &[0, 401, 1023]), [0, 100, 255]);
    }
    // Code 470 is 18% grey, which is 118 in sRGB; the white point is bent down to 0.8, or 231.
    assert_eq!(
        preview(Transfer::PRINTING_DENSITY, Colorimetric::PRINTING_DENSITY, &[95, 468, 685]),
        [0, 118, 231]
    );
    // 203 cd/m², HDR's reference white, goes to the same place.
    assert_eq!(preview(Transfer::PQ, Colorimetric::BT2020, &[594; 3]), [231; 3]);
}

/// A ramp survives linear interpolation exactly, so it shows where each sample was taken to be.
#[test]
fn subsampling_follows_the_siting_both_ways() {
    let size = (8, 8);
    let ramp = |x: f32, y: f32| (1000.0 + 64.0 * x + 16.0 * y) as u16;
    let grid = |side: u32, at: &dyn Fn(f32, f32) -> u16| -> Vec<u16> {
        (0..side * side).map(|index| at((index % side) as f32, (index / side) as f32)).collect()
    };
    let planar = |subsampling| {
        PixelFormat::planar(Sample::Bits(12), &[Luma, Cb, Cr]).subsampled(subsampling)
    };
    for (siting, dx, dy) in [(1u32, 0.0, 0.0), (2, 0.5, 0.0), (3, 0.0, 0.5), (4, 0.5, 0.5)] {
        let (full, half) = (grid(8, &ramp), grid(4, &|x, y| ramp(2.0 * x + dx, 2.0 * y + dy)));
        let sited = |encoder: &mut Encoder| {
            let mut header = Header::new();
            header.set(field::VERSION, "V2.0HDR").unwrap();
            header.set(field::SITING, siting).unwrap();
            encoder.header = Some(header);
        };
        let subsampled =
            file_of(size, &planar(Subsampling::Both), &[&full[..], &half, &half].concat(), sited);
        let up: Vec<u16> = subsampled
            .picture()
            .unwrap()
            .to_vec(&planar(Subsampling::None), &Decode::new())
            .unwrap();
        for row in 1..7 {
            assert_eq!(up[64 + row * 8..][1..7], full[row * 8..][1..7], "siting {siting}, up");
        }
        let reduced = file_of(size, &planar(Subsampling::None), &full.repeat(3), |encoder| {
            sited(encoder);
            encoder.descriptors = vec![Descriptor::YCBCR_420];
        });
        let down: Vec<u16> =
            reduced.picture().unwrap().to_vec(&planar(Subsampling::Both), &Decode::new()).unwrap();
        assert_eq!(down[..64], full);
        for row in 1..4 {
            assert_eq!(down[64 + row * 4..][1..4], half[row * 4..][1..4], "siting {siting}, down");
        }
    }
}

#[test_needs(python)]
fn camera_curves_and_gamuts_are_the_makers() {
    for (name, expected) in ORACLE["cameras"].as_object().unwrap() {
        let curve: Curve = name.parse().unwrap();
        let found: Vec<f32> =
            (0..1024).map(|code| curve.to_linear(f64::from(code) / 1023.0) as f32).collect();
        assert_close(&found, &numbers(expected), 1e-6, name);
    }
    let file = rgb_file(10, &codes(&ORACLE["colours"]), |encoder| {
        encoder.transfer = Some(Transfer::LINEAR)
    });
    for (name, expected) in ORACLE["gamuts"].as_object().unwrap() {
        let linear =
            ColorTransform::new().look(Look::Linear).source_primaries(name.parse().unwrap());
        let found = rgb(&file, &Decode::new().color(linear.primaries(Primaries::Bt709)));
        assert_close(&found, &numbers(expected), 1e-5, name);
    }
}

#[test]
fn every_curve_has_its_inverse() {
    let names = "linear log log:64:700 adx bt709 smpte240 xvycc srgb gamma:2.4 pq hlg logc3 logc4 slog3 acescct";
    for curve in names.split(' ').map(|name| name.parse::<Curve>().unwrap()) {
        for code in (0..1024).map(f64::from) {
            let back = curve.to_signal(curve.to_linear(code / 1023.0)) * 1023.0;
            // No light gives a signal in the small gap between the two pieces of BT.709's curve.
            assert!(
                (back - code).abs() < if code == 83.0 { 0.3 } else { 0.01 },
                "{curve}: {code} came back as {back}"
            );
        }
    }
}

#[test]
fn adx_comes_back_from_aces_at_both_depths() {
    let densities: Vec<u16> = (0..600).map(|at| 300 + at * 37 % 400).collect();
    let adx = rgb_file(10, &densities, |encoder| encoder.transfer = Some(Transfer::ADX));
    let recolored = |from: &Reader<Vec<u8>>, color, depth| {
        let mut file = Vec::new();
        Encoder::new().color(color).depth(depth).transcode(from, &mut file).unwrap();
        Reader::new(file).unwrap()
    };
    let aces = recolored(&adx, ColorTransform::new().look(Look::Linear), 32);
    for (depth, scale) in [(10, 1), (16, 16)] {
        let back = recolored(&aces, ColorTransform::new().to_curve(Curve::Adx), depth);
        let format = PixelFormat::rgb(Sample::Bits(depth));
        let found: Vec<u16> = back.picture().unwrap().to_vec(&format, &Decode::new()).unwrap();
        assert_eq!(found, densities.iter().map(|code| code * scale).collect::<Vec<_>>());
    }
}

#[test]
fn rounding_gives_the_nearest_level_of_every_code() {
    let ramp: Vec<u16> = (0..1024).flat_map(|code| [code; 3]).collect();
    let file = rgb_file(10, &ramp, |encoder| encoder.range = Some(SignalRange::Narrow));
    let found = file.picture().unwrap().to_rgb8(&Decode::new().rounded()).unwrap();
    let nearest = ramp.iter().map(|&code| (f64::from(code) * 255.0 / 1023.0).round() as u8);
    assert_eq!(found, nearest.collect::<Vec<_>>());
}

#[test]
fn only_floats_are_trusted_to_be_linear() {
    for (depth, transfer, trusted) in [
        (10, Transfer::LINEAR, None),
        (10, Transfer::USER_DEFINED, None),
        (10, Transfer::BT709, Some(Curve::Bt709)),
        (32, Transfer::LINEAR, Some(Curve::Linear)),
        (32, Transfer::USER_DEFINED, Some(Curve::Linear)),
    ] {
        let file = rgb_file(10, &[1, 2, 3], |encoder| {
            (encoder.depth, encoder.transfer) = (Some(depth), Some(transfer))
        });
        assert_eq!(
            file.picture().unwrap().color().trusted_curve(),
            trusted,
            "{depth}, {transfer:?}"
        );
    }
}

/// Whatever the picture and the output, a LUT sees the RGB that decoding without it gives.
#[test]
fn a_lut_takes_every_kind_of_picture_and_leaves_alpha_alone() {
    let corners: String =
        (0..8).map(|at| format!("{} {} {}\n", at >> 2, at & 1, at >> 1 & 1)).collect();
    let rotate = Lut::parse(format!("LUT_3D_SIZE 2\n{corners}").as_bytes()).unwrap();
    let codes: Vec<u16> = (0..6 * 4 * 4).map(|at| 400 + at * 37 % 200).collect();
    for (descriptor, depth) in
        [(6, 8), (50, 10), (51, 12), (52, 16), (51, 32), (101, 10), (104, 10)]
    {
        let file = file_of((6, 4), &PixelFormat::rgba(Sample::Bits(10)), &codes, |encoder| {
            (encoder.descriptors, encoder.depth) = (vec![Descriptor(descriptor)], Some(depth));
        });
        let (picture, options) = (file.picture().unwrap(), Decode::new().lut(rotate.clone()));
        let plain = picture.to_rgba32f(&Decode::new()).unwrap();
        let expected: Vec<f32> =
            plain.chunks(4).flat_map(|it| [it[2], it[0], it[1], it[3]]).collect();
        let what = format!("descriptor {descriptor}");
        assert_close(&picture.to_rgba32f(&options).unwrap(), &expected, 1e-6, &what);
        let bytes = picture.to_rgba8(&options).unwrap();
        let levels: Vec<f32> = bytes.into_iter().map(|level| f32::from(level) / 255.0).collect();
        assert_close(&levels, &expected, 1.0 / 255.0, &what);

        let video = Encoder::new().descriptors(&[Descriptor::YCBCRA_444]).depth(16);
        let mut graded = Vec::new();
        video.color(options.color_transform().clone()).transcode(&file, &mut graded).unwrap();
        let back =
            Reader::new(graded).unwrap().picture().unwrap().to_rgba32f(&Decode::new()).unwrap();
        assert_close(&back, &expected, 1e-4, &what);
    }
}
