//! The kernels for common conversions give what the general way does.

use super::*;

/// Filled 10-bit RGB has kernels of its own. Packed, the same codes take the general way.
#[test]
fn the_quick_ways_from_a_scan_give_the_same_pictures() {
    let rows = (0..125).map(|at| [7, 11, 13].map(|step| (at * step % 29) as f32 / 20.37 - 0.213));
    let rows: String = rows.map(|[r, g, b]| format!("{r} {g} {b}\n")).collect();
    let lut = Lut::parse(format!("LUT_3D_SIZE 5\n{rows}").as_bytes()).unwrap();
    let codes: Vec<u16> =
        (0..3 * 1040u32).map(|at| (at / 3 * [1, 7, 341][at as usize % 3] % 1024) as u16).collect();
    let scan = |packing, order| {
        rgb_file(10, &codes, |encoder| {
            (encoder.packing, encoder.byte_order) = (Some(packing), order);
            encoder.transfer = Some(Transfer::PRINTING_DENSITY);
        })
    };
    let (general, display) =
        (scan(Packing::Packed, ByteOrder::Big), Decode::new().look(Look::Display));
    let steep = display.clone().exposure(6.0);
    for options in
        [display.clone(), display.invert(), steep, Decode::new().rounded(), Decode::new().lut(lut)]
    {
        for (packing, order) in
            [(Packing::FilledA, ByteOrder::Big), (Packing::FilledB, ByteOrder::Little)]
        {
            for sample in [Sample::U8, Sample::Bits(10), Sample::U16] {
                let format = PixelFormat::rgba(sample);
                let decode = |file: &Reader<Vec<u8>>| -> Vec<u16> {
                    let picture = file.picture().unwrap();
                    match sample {
                        Sample::U8 => {
                            picture.to_rgba8(&options).unwrap().into_iter().map(u16::from).collect()
                        }
                        _ => picture.to_vec(&format, &options).unwrap(),
                    }
                };
                let (quick, plain) = (decode(&scan(packing, order)), decode(&general));
                let errors: Vec<u16> =
                    quick.iter().zip(plain).map(|(quick, plain)| quick.abs_diff(plain)).collect();
                // A LUT's result that lies very near the middle between two codes may go either way.
                let has_lut = options
                    .color_transform()
                    .output(general.picture().unwrap().color())
                    .unwrap()
                    .curve
                    .is_none();
                let allowed = if !has_lut {
                    0
                } else if sample == Sample::U16 {
                    300
                } else {
                    30
                };
                assert!(
                    errors.iter().all(|&error| error <= 1),
                    "{options:?}, {packing:?}, {sample:?}"
                );
                assert!(
                    errors.iter().sum::<u16>() <= allowed,
                    "{options:?}, {packing:?}, {sample:?}"
                );
            }
        }
    }
}

/// Float output takes the general way.
#[test]
fn the_quick_way_from_422_rounds_the_same_values() {
    let codes: Vec<u16> = (0..134 * 3 * 4u32).map(|at| (at * at % 1024) as u16).collect();
    for (descriptor, depth, range) in [
        (100, 10, SignalRange::Narrow),
        (101, 10, SignalRange::Narrow),
        (101, 8, SignalRange::Full),
        (101, 16, SignalRange::Narrow),
    ] {
        let file = file_of((134, 3), &PixelFormat::rgba(Sample::Bits(10)), &codes, |encoder| {
            encoder.descriptors = vec![Descriptor(descriptor)];
            (encoder.depth, encoder.range) = (Some(depth), Some(range));
        });
        let picture = file.picture().unwrap();
        for color in [ColorTransform::new(), ColorTransform::new().to_range(SignalRange::Narrow)] {
            let options = Decode::new().color(color);
            let exact = picture.to_rgb32f(&options).unwrap();
            let found: Vec<u16> =
                picture.to_vec(&PixelFormat::rgb(Sample::Bits(10)), &options).unwrap();
            let error = |(&code, exact): (&u16, &f32)| {
                (f32::from(code) - exact.clamp(0.0, 1.0) * 1023.0).abs()
            };
            assert!(
                found.iter().zip(&exact).map(error).all(|error| error < 0.501),
                "{descriptor}, {depth}"
            );
        }
        let exact: Vec<f32> = picture
            .to_rgba32f(&Decode::new())
            .unwrap()
            .iter()
            .map(|it| it.clamp(0.0, 1.0))
            .collect();
        let bytes = picture.to_rgba8(&Decode::new()).unwrap();
        let levels: Vec<f32> = bytes.into_iter().map(|level| f32::from(level) / 255.0).collect();
        assert_close(&levels, &exact, 1.0 / 255.0, "8 bits");
    }
}

/// Lines of whole steps are written straight to the output, and other lines by way of a buffer.
#[test]
fn the_quick_ways_cope_with_any_width_and_with_missing_lines() {
    let corners: String =
        (0..8).map(|at| format!("{} {} {}\n", at >> 2, at & 1, at >> 1 & 1)).collect();
    let rotate =
        Decode::new().lut(Lut::parse(format!("LUT_3D_SIZE 2\n{corners}").as_bytes()).unwrap());
    let display = Decode::new().look(Look::Display).curve(Curve::LOG);
    for (descriptor, options) in [(50, &rotate), (50, &display), (100, &Decode::new())] {
        for width in [2, 30, 96, 130] {
            let codes: Vec<u16> =
                (0..width * 9u32).map(|at| (300 + at * at % 400) as u16).collect();
            let whole =
                file_of((width, 3), &PixelFormat::rgb(Sample::Bits(10)), &codes, |encoder| {
                    encoder.descriptors = vec![Descriptor(descriptor)];
                });
            let bytes = whole.source()[..whole.source().len() - 4].to_vec();
            let file = Reader::with_options(bytes, &ReadOptions::new().recover(true)).unwrap();
            let picture = file.picture().unwrap();
            let exact =
                picture.to_rgba32f(options).unwrap().into_iter().map(|it| it.clamp(0.0, 1.0));
            let exact: Vec<f32> = exact.collect();
            let what = format!("descriptor {descriptor}, width {width}");
            let bytes =
                picture.to_rgba8(options).unwrap().into_iter().map(|it| f32::from(it) / 255.0);
            assert_close(&bytes.collect::<Vec<_>>(), &exact, 0.501 / 255.0, &what);
            let deep =
                picture.to_rgb16(options).unwrap().into_iter().map(|it| f32::from(it) / 65535.0);
            let exact: Vec<f32> = exact.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
            assert_close(&deep.collect::<Vec<_>>(), &exact, 0.7 / 65535.0, &what);
        }
    }
}
