//! Other people's files, and RAWcooked's masters.

use std::fs;
use std::process::Command;

use dpxkit::{Component, Orientation, Reader};
use dpxkit_master::{ErrorKind, Master, PackOptions, RestoreOptions};
use dpxkit_tests::corpus::{self, Expected, Row};
use dpxkit_tests::{Run, material, peers, sha256, test_needs};

use crate::fixtures::*;

/// Packs all that FFV1 can hold into one master, each file as a track. The rest must be refused.
fn pack_all(rows: &[Row]) -> Desk {
    let (desk, mut count) = (Desk::empty(), 0);
    for row in rows {
        let bytes = fs::read(&row.path).unwrap();
        let name = format!("{}/still.{}", row.name, row.path.extension().unwrap().display());
        let reader = Reader::from_slice(&bytes).unwrap();
        let has_one_integer_element = reader.layout().is_ok_and(
            |layout| matches!(layout.elements(), [element] if (8..=16).contains(&element.depth())),
        );
        if has_one_integer_element && row.expected != Expected::Truncated {
            desk.put(&name, &bytes);
            count += 1;
        } else {
            let alone = Desk::empty();
            alone.put(&name, &bytes);
            let error = alone.pack_with(&PackOptions::new()).unwrap_err();
            assert!(matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Invalid));
            assert!(error.to_string().contains(&name), "{error}");
            assert_eq!(names_in(&alone.path("")).len(), 1);
        }
    }
    let packed = desk.pack();
    assert_eq!((packed.frames, packed.files), (count, count));
    desk.assert_restores();
    desk
}

/// FFmpeg's name for a file's planes, and their bytes, from the datums that the corpus vouches for.
fn planes(file: &[u8], datums_sha256: &str) -> Option<(String, Vec<u8>)> {
    use Component::{Alpha, Blue, Cb, Cr, Green, Luma, Red};

    let (reader, mut dump) = (Reader::from_slice(file).unwrap(), Vec::new());
    reader.dump(0, &mut dump).unwrap();
    assert_eq!(sha256(&dump), datums_sha256);
    let (layout, element) = (reader.layout().unwrap(), &reader.layout().unwrap().elements()[0]);
    let (group, depth) = (element.descriptor().components(), element.depth());
    let (model, order): (_, &[Component]) = match element.descriptor().0 {
        _ if group.len() == 1 => ("gray", group),
        50..=58 if group.len() == 3 => ("gbrp", &[Green, Blue, Red]),
        50..=58 => ("gbrap", &[Green, Blue, Red, Alpha]),
        100 => ("yuv422p", &[Luma, Cb, Cr]),
        101 => ("yuva422p", &[Luma, Cb, Cr, Alpha]),
        102 => ("yuv444p", &[Luma, Cb, Cr]),
        103 => ("yuva444p", &[Luma, Cb, Cr, Alpha]),
        104 => ("yuv420p", &[Luma, Cb, Cr]),
        105 => ("yuva420p", &[Luma, Cb, Cr, Alpha]),
        _ => return None,
    };
    let mut lines: Vec<_> =
        dump.chunks(2 * element.datums_per_line() as usize).enumerate().collect();
    if layout.orientation() == Orientation::BottomLeft {
        lines.reverse();
    }
    let (is_widened, is_420) = (depth == 12 && model.starts_with("yuva"), model.contains("420"));
    let mut bytes = Vec::new();
    for &wanted in order {
        for &(number, line) in &lines {
            for (datum, &component) in line.as_chunks().0.iter().zip(group.iter().cycle()) {
                let is_cr = is_420 && component == Cb && number % 2 == 1;
                if wanted == if is_cr { Cr } else { component } {
                    let offset = u16::from(element.is_signed()) << (depth - 1);
                    let sample = u16::from_le_bytes(*datum).wrapping_add(offset);
                    let low_bits = if wanted == Alpha { sample >> 8 } else { 0 };
                    let sample =
                        if is_widened { sample << 4 | low_bits } else { sample }.to_le_bytes();
                    bytes.extend(&sample[..usize::from(depth.div_ceil(8))]);
                }
            }
        }
    }
    let depth = if is_widened { 16 } else { depth };
    Some((if depth == 8 { model.to_owned() } else { format!("{model}{depth}le") }, bytes))
}

fn restores_and_plays(rows: &[Row]) {
    let desk = pack_all(rows);
    let master = Master::open(desk.path("reel.mkv")).unwrap();
    let mut ffmpeg =
        desk.run(Command::new(peers::program("ffmpeg")), "-v error -threads 1 -i reel.mkv");
    let mut expected = Vec::new();
    for (track, reel) in master.reels().iter().enumerate() {
        let name = master.entries()[reel.frames().start].name();
        let row = rows.iter().find(|row| name.parent().unwrap().ends_with(&row.name)).unwrap();
        let Expected::Datums(hash) = &row.expected else { panic!("{}", row.name) };
        let planes = planes(&fs::read(&row.path).unwrap(), hash);
        if let Some((format, bytes)) = planes {
            let output =
                format!("-map 0:{track} -pix_fmt {format} -threads 1 -f rawvideo {track}.raw");
            ffmpeg.args(output.split(' '));
            expected.push((track, &row.name, bytes));
        }
    }
    assert!(expected.len() > rows.len() / 2);
    ffmpeg.succeeds();
    expected.retain(|(track, _, bytes)| {
        fs::read(desk.path(&format!("{track}.raw"))).unwrap() != *bytes
    });
    assert_eq!(expected.iter().map(|(_, name, _)| name.as_str()).collect::<Vec<_>>(), [""; 0]);
}

#[test_needs(corpus, ffmpeg)]
fn the_corpus_restores_and_ffmpeg_decodes_its_datums_or_it_is_refused_by_name() {
    restores_and_plays(&corpus::rows());
}

#[test_needs(cineon, ffmpeg)]
fn so_does_cineon() {
    restores_and_plays(&corpus::rows_in(&material::cineon()));
}

#[test_needs(masters)]
fn rawcookeds_masters_restore() {
    let masters = files_in(&material::masters());
    let names: Vec<_> = masters.keys().filter(|name| name.extension().unwrap() == "mkv").collect();
    assert!(!names.is_empty());
    for name in names {
        let (desk, master) = (Desk::empty(), Master::from_source(masters[name].clone()).unwrap());
        let report =
            dpxkit_master::unpack(&master, desk.path(""), &RestoreOptions::new(), &mut |_| true);
        assert!(report.unwrap().is_intact());
        let line = |(name, bytes): (&std::path::PathBuf, &Vec<u8>)| {
            format!("{}  {}\n", sha256(bytes), name.to_string_lossy().replace('\\', "/"))
        };
        let restored: String = files_in(&desk.path("")).iter().map(line).collect();
        assert_eq!(restored.as_bytes(), masters[&name.with_extension("sha256")]);
    }
}

#[test_needs(masters)]
fn damage_to_rawcookeds_names_fails_the_unpacking() {
    let (desk, mut bytes) =
        (Desk::empty(), fs::read(material::masters().join("rgb8.mkv")).unwrap());
    let digit = places(&bytes, b"0086400")[0];
    bytes[digit] ^= 1;
    fs::write(desk.path("reel.mkv"), bytes).unwrap();
    assert!(desk.dpx("unpack reel.mkv out").exits_with(1).text().contains("names may be wrong"));
}

#[test_needs(masters)]
fn a_broken_cluster_in_rawcookeds_master_does_not_shift_later_frames() {
    let mut bytes = fs::read(material::masters().join("rgb10-padding-bits.mkv")).unwrap();
    let first = places(&bytes, CLUSTER)[0];
    bytes[first + 4..first + 40].fill(0);
    let master = Master::from_source(bytes).unwrap();
    let report = dpxkit_master::verify(&master, &RestoreOptions::new(), &mut |_| true).unwrap();
    assert_eq!((report.files, report.failures.len()), (2, 1), "{report:?}");
    assert_eq!(report.failures[0].path().unwrap(), master.entries()[0].name());
}
