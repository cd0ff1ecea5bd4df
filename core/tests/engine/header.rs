use dpxkit::{DateTime, Field, FrameRate, Header, Timecode, Value, Version, field};

use crate::builder::{Bytes, File};

fn base() -> Bytes {
    File::new(2, 2).with(50, 10, 1).build()
}

fn header(bytes: Bytes) -> Header {
    Header::parse(&bytes.bytes).unwrap()
}

#[test]
fn the_field_table_tiles_the_header_and_its_names_find_it() {
    let mut next = 0;
    for field in Field::all() {
        assert_eq!(field.offset(), next, "{field}");
        assert_eq!(Field::from_name(&field.to_string()), Some(field));
        next += field.size();
    }
    assert_eq!(next, 2048);
    assert_eq!((field::DEPTH.of(2).number().as_str(), field::DEPTH.of(2).offset()), ("23.9", 947));
    assert_eq!(Field::from_name("Frame_Position"), Some(field::FRAME_POSITION));
    assert_eq!(
        ["element9.depth", "element0.depth", "element1.creator"].map(Field::from_name),
        [None; 3]
    );
}

#[test]
fn setting_a_field_changes_its_bytes_and_no_others() {
    for big_endian in [true, false] {
        let mut bytes = File::new(2, 2).with(50, 10, 1).hdr(true).order(big_endian).build().bytes;
        bytes[16..668].fill(0x5a);
        bytes[1408..2048].fill(0x5a);
        let before = Header::parse(&bytes).unwrap();
        for field in Field::all().skip(1) {
            let value = match field.kind() {
                field::Kind::Text | field::Kind::Date => Value::from("ab"),
                field::Kind::Real => Value::from(1.5f32),
                field::Kind::Reserved => Value::Bytes(vec![1]),
                _ => Value::from(3u32),
            };
            let mut after = before.clone();
            after.set(field, value.clone()).unwrap();
            assert!(
                field.kind() == field::Kind::Reserved || after.get(field) == Some(value),
                "{field}"
            );
            let changed = (0..2048).filter(|&at| before.as_bytes()[at] != after.as_bytes()[at]);
            assert!(
                changed.clone().count() > 0
                    && changed.clone().all(|at| field.range().contains(&at)),
                "{field}"
            );
        }
    }
}

#[test]
fn values_that_do_not_fit_are_refused_and_leave_no_trace() {
    let mut header = header(base().u32(664, 7));
    let before = header.clone();
    assert!(header.set(field::CREATOR, "x".repeat(101)).is_err());
    assert!(header.set(field::CREATOR, "a\0b").is_err());
    assert!(header.set(field::CREATOR, 4u32).is_err());
    assert!(header.set(field::INTERLACE, 255u32).is_err());
    assert!(header.set(field::GAMMA, f32::NAN).is_err());
    assert!(header.set(field::DIRECTION, 1u32).is_err());
    assert!(header.set(field::MAGIC, "XPDS").is_err());
    header.clear(field::METADATA_OFFSET);
    header.clear(field::MAGIC);
    assert_eq!(header, before);
    header.set(field::CREATOR, "x".repeat(100)).unwrap();
    assert_eq!(header.text(field::CREATOR).unwrap().len(), 100);
}

#[test]
fn junk_that_writers_leave_counts_as_undefined() {
    let mut bytes = base()
        .f32(1724, -6.0e-36)
        .f32(1940, 2.2e9)
        .u32(1628, 1)
        .u32(1632, 0)
        .text(260, "name")
        .u8(266, b'x');
    bytes.bytes[160..260].fill(0xff);
    bytes.bytes[460..463].copy_from_slice(b"\xa9 x");
    let header = header(bytes);
    assert_eq!((header.frame_rate(), header.pixel_aspect(), header.timecode()), (None, None, None));
    let texts = [field::CREATOR, field::PROJECT, field::COPYRIGHT].map(|field| header.text(field));
    assert_eq!(texts, [None, Some("name".into()), Some("© x".into())]);
}

#[test]
fn a_short_header_grows_with_its_new_fields_undefined() {
    let mut header = header(File { data_start: 1664, ..File::new(200, 2).with(50, 10, 1) }.build());
    assert!(header.set(field::SLATE, "take 1").is_err());
    header.extend();
    assert!(
        Field::all()
            .filter(|field| field.offset() >= 1664)
            .all(|field| header.get(field).is_none())
    );
    header.set(field::SLATE, "take 1").unwrap();
}

#[test]
fn rates_become_the_fractions_that_they_stand_for() {
    let rates = [
        (23.976, "24000/1001"),
        (23.98, "24000/1001"),
        (29.97, "30000/1001"),
        (59.94, "60000/1001"),
        (24.0, "24"),
        (16.5, "33/2"),
        (18.0, "18"),
    ];
    for (stored, expected) in rates {
        assert_eq!(header(base().f32(1724, stored)).frame_rate().unwrap().to_string(), expected);
    }
    assert_eq!(header(base().f32(1724, 0.0).f32(1940, 25.0)).frame_rate(), FrameRate::new(25, 1));
}

#[test]
fn time_code_is_read_and_written_by_its_type() {
    let hdr = |kind| File::new(2, 2).with(50, 10, 1).hdr(true).build().u8(1973, kind);
    let cases = [
        (base(), 0x0102_0304, "01:02:03:04"),
        (base().f32(1940, 29.97), 0x0102_0344, "01:02:03;04"),
        (base().f32(1940, 50.0), 0x0102_0344, "01:02:03:44"),
        (File::new(2, 2).with(50, 10, 1).order(false).build(), 0x2359_5923, "23:59:59:23"),
        (hdr(2).f32(1940, 59.94), 0x0102_8369, "01:02:03;59"),
        (hdr(1).f32(1940, 50.0), 0x8102_0324, "01:02:03:49"),
        (hdr(3).u8(1974, 0b10_00100), 0x0102_83a9, "01:02:03:119"),
    ];
    for (bytes, word, text) in cases {
        assert_eq!(header(bytes.clone().u32(1920, word)).timecode().unwrap().to_string(), text);
        let mut written = header(bytes);
        written.set_timecode(text.parse().unwrap()).unwrap();
        assert_eq!(written.integer(field::TIMECODE), Some(word), "{text}");
    }
    // The colour frame and binary group flags are no digits.
    assert_eq!(
        header(base().u32(1920, 0xc182_8384)).timecode().unwrap().to_string(),
        "01:02:03:04"
    );
    assert_eq!(header(base().u32(1920, 0x0102_030a)).timecode(), None);
}

#[test]
fn drop_frame_counting_skips_two_numbers_in_nine_minutes_of_ten() {
    let rate = FrameRate::new(30000, 1001).unwrap();
    let labels = (0..22 * 60 * 30).map(|at| (at / 1800, at / 30 % 60, at % 30));
    let kept =
        labels.filter(|&(minute, second, frame)| minute % 10 == 0 || second > 0 || frame > 1);
    for (count, (minute, second, frame)) in (0..).zip(kept) {
        let timecode = Timecode::new(0, minute as u8, second as u8, frame, true).unwrap();
        assert_eq!(
            (Timecode::from_frames(count, rate, true), timecode.to_frames(rate)),
            (timecode, count)
        );
    }
    assert_eq!(Timecode::from_frames(107_892, rate, true).to_string(), "01:00:00;00");
    assert_eq!("23:59:59;29".parse::<Timecode>().unwrap().plus(1, rate).to_string(), "00:00:00;00");
    assert!(!"00:01:00;00".parse::<Timecode>().unwrap().is_valid_at(rate));
}

#[test]
fn dates_are_read_in_each_spelling() {
    let spellings = [
        ("2016:03:22:19:07:12Z", "2016:03:22:19:07:12Z"),
        ("2016:03:22:19:07:12:EDT", "2016:03:22:19:07:12EDT"),
        ("2016:03:22:19:07:12:+01", "2016:03:22:19:07:12+01"),
        ("2016-03-22T19:07:12-04:30", "2016:03:22:19:07:12-0430"),
        ("2016-03-22T19:07:12+01:", "2016:03:22:19:07:12+01"),
        ("2016-03-22T19:07:12.25Z", "2016:03:22:19:07:12Z"),
        ("20160322T190712Z", "2016:03:22:19:07:12Z"),
        ("2016:03:22 19:07:12", "2016:03:22:19:07:12"),
        ("Tue Mar  1 19:07:12 2016", "2016:03:01:19:07:12"),
        ("2016/2/29", "2016:02:29"),
        ("2016", "2016"),
    ];
    for (found, expected) in spellings {
        assert_eq!(found.parse::<DateTime>().unwrap().to_smpte(Version::V2), expected);
    }
    assert_eq!(
        "2016:03:22:19:07:12Z".parse::<DateTime>().unwrap().to_smpte(Version::V1),
        "2016:03:22:19:07:12:Z"
    );
    for wrong in [
        "",
        "2015:02:29",
        "03/04/2016",
        "2016:13",
        "2016-03-22 07:07 PM",
        "2016:03:22:24:00:00",
        "20é6",
    ] {
        assert!(wrong.parse::<DateTime>().is_err(), "{wrong}");
    }
}

#[test]
fn key_code_and_its_perforations() {
    let header = header(base().text(1664, "0253121234567890").text(1680, "4k3perf"));
    assert_eq!(header.key_code().unwrap().to_string(), "02 53 123456 7890+12");
    assert_eq!((header.perfs_per_frame(), Header::new().perfs_per_frame()), (3, 4));
}

#[test]
fn siting_has_a_meaning_where_the_elements_agree() {
    let meanings = [0xffff_fff4, 0xffff_f440, 0xffff_ff14].map(|code| field::SITING.meaning(code));
    let centred = Some(dpxkit::Siting::Centered.meaning());
    assert_eq!(meanings, [centred, centred, None]);
}
