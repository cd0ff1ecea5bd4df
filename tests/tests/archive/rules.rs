//! One fault in one frame gives one finding, with its id, severity and offset.

use dpxkit::audit::Profile;

use crate::frames::{Frame, issues};

fn findings(frame: &Frame, profile: Profile) -> Vec<String> {
    let spell = |issue: &dpxkit::audit::Issue| {
        assert!(!issue.found.is_empty() && !issue.expected.is_empty(), "{issue:?}");
        format!(
            "{} {} {}",
            issue.severity.id(),
            issue.id,
            issue.field.map_or(0, |field| field.offset())
        )
    };
    issues(&frame.0, profile).iter().map(spell).collect()
}

#[test]
fn the_standards_rules() {
    let (v2, hdr) = (Frame::new, Frame::hdr);
    let v1 = || Frame::new().put(8, b"V1.0");
    let real = f32::to_bits;
    let metadata = |format: &[u8]| {
        let mut frame = hdr().number(664, 2176).number(16, 2176 + 132);
        frame.0.resize(2176 + 132, 0);
        frame.put(2176, format)
    };
    let followed_by = |frame: Frame, bytes: &[u8]| {
        Frame([&frame.0, bytes].concat()).number(16, 2176 + bytes.len() as u32)
    };
    let metadata_before = |len| {
        let frame = Frame::at(4096).put(8, b"V2.0HDR").put(668, &[1]).put(1972, &[255; 3]);
        frame.number(784, 0).number(792, 1023).number(664, 2048).put(2048, b"XMP").number(2176, len)
    };
    for sound in [
        metadata_before(1916),
        followed_by(hdr(), &[0; 8]).number(816, 8),
        v2().put(1556, &[b'x'; 32]),
        v1(),
        v2(),
        hdr(),
        hdr().put(801, &[17, 14]),
        metadata(b"ST336"),
        v1().put(136, b"2016:03:22:19:07:12:EDT"),
        v2().put(136, b"2016:03:22:19:07:12-0400"),
    ] {
        assert_eq!(findings(&sound, Profile::Smpte), [""; 0]);
    }
    for (frame, expected) in [
        (v2().put(8, b"v"), "error version-invalid 8"),
        (v2().number(16, 0), "error file-size-wrong 16"),
        (v2().number(808, 0), "error element-offset-wrong 808"),
        (v2().number(20, 7), "warning code-reserved 20"),
        (v2().number(24, 2048), "warning section-size-wrong 24"),
        (hdr().number(28, 0), "error section-size-wrong 28"),
        (hdr().number(32, u32::MAX), "error user-size-wrong 32"),
        (Frame::at(2064).number(32, 16), "warning user-data-too-short 32"),
        (Frame::at(1 << 21).number(32, 1_100_000), "error user-data-too-long 32"),
        (Frame::at(2050), "warning not-word-aligned 808"),
        (hdr().number(816, 2), "error not-word-aligned 816"),
        (Frame::at(1664), "warning short-header 28"),
        (v2().put(36, b"b.dpx"), "warning file-name-differs 36"),
        (v2().put(160, b"caf\xe9"), "warning text-not-ascii 160"),
        (v2().put(136, b"2016:13:01"), "warning date-invalid 136"),
        (v2().put(136, b"2016-03-22T19:07:12Z"), "warning date-spelling 136"),
        (v1().put(1532, b"2016:03:22:19:07:12Z"), "warning date-spelling 1532"),
        (v2().put(136, b"2016:03"), "info date-incomplete 136"),
        (v2().put(700, b"x"), "info reserved-bytes-used 669"),
        (v2().put(770, &[0, 9]), "error element-count-invalid 770"),
        (v2().put(801, &[255]), "error core-field-undefined 801"),
        (v2().put(801, &[99]), "error code-reserved 801"),
        (v2().put(801, &[17]), "error code-needs-later-version 801"),
        (v1().put(802, &[13]), "error code-needs-later-version 802"),
        (v2().put(803, &[11]), "error picture-unreadable 803"),
        (hdr().put(668, &[2]), "error direction-invalid 668"),
        (hdr().number(784, u32::MAX), "error core-field-undefined 784"),
        (v2().number(792, 4095), "warning reference-range-invalid 792"),
        (hdr().number(1356, 7), "warning code-reserved 1356"),
        (metadata(b"JSON"), "error metadata-format-unknown 664"),
        (v2().put(1670, b"12 45x"), "warning key-code-invalid 1670"),
        (v2().number(1728, real(400.0)), "warning number-implausible 1728"),
        (v2().number(1724, 0), "info zero-for-undefined 1724"),
        (v2().number(1724, real(24.0)).number(1940, real(25.0)), "warning rates-differ 1940"),
        (v2().number(1920, 0x0100_007a), "warning timecode-invalid 1920"),
        (v2().number(1724, real(24.0)).number(1920, 0x24), "warning timecode-invalid 1920"),
        (v2().put(1928, &[2]), "warning code-reserved 1928"),
        (hdr().put(1930, &[250]), "info video-signal-incomplete 1972"),
        (v1().put(1556, &[b'x'; 32]), "info text-not-terminated 1556"),
        (v2().number(816, 8), "warning image-padding-absent 816"),
        (followed_by(hdr(), &[0; 4]).number(816, 8), "error image-padding-absent 816"),
        (followed_by(v2(), &[7; 32]), "warning surplus-data 800"),
        (hdr().number(780, 1).number(784, -512i32 as u32).number(792, 511), "info signed-data 780"),
        (metadata_before(1917), "error metadata-offset-wrong 664"),
        (
            followed_by(hdr().number(664, 2172).put(2172, b"XMP\0"), &[0; 128]),
            "error metadata-offset-wrong 664",
        ),
        (v2().put(2175, &[1]), "warning padding-not-zero 804"),
    ] {
        assert_eq!(findings(&frame, Profile::Smpte), [expected]);
    }
}

#[test]
fn fadgis_rules() {
    let with_history = |history: &str| {
        let texts = [
            (36, "a.dpx"),
            (136, "2016-03-22T19:07:12Z"),
            (160, "US, NARA"),
            (260, "1, local, reel; 2"),
            (460, "Free"),
            (1532, "1931:05"),
            (1556, "X"),
            (1588, "7"),
            (1664, "0253"),
        ];
        let frame = texts
            .into_iter()
            .fold(Frame::at(4096), |frame, (at, text)| frame.put(at, text.as_bytes()));
        frame
            .number(1712, 0)
            .number(1716, 1)
            .user_data("FADGI digitization process histo", history.as_bytes())
    };
    let sound = || with_history("O=print, G=35mm\r\n");
    for frame in [sound(), sound().put(136, b"2016-03-22T19:07+01:00")] {
        assert_eq!(findings(&frame, Profile::Fadgi), [""; 0]);
    }
    for (frame, expected) in [
        (sound().put(36, b"b"), "error file-name-differs 36"),
        (sound().put(36, b"reel1/a.dpx"), "warning file-name-differs 36"),
        (sound().put(160, &[0]), "error fadgi-field-missing 160"),
        (sound().put(160, b"USA,"), "error fadgi-format 160"),
        (sound().put(140, b"/"), "error fadgi-format 136"),
        (sound().put(262, b"x"), "warning fadgi-format 260"),
        (sound().put(460, &[0]), "warning fadgi-field-missing 460"),
        (sound().number(1712, u32::MAX), "warning fadgi-field-missing 1712"),
        (sound().put(1664, b"77"), "warning fadgi-format 1664"),
        (sound().put(1666, &[0, 0]), "info fadgi-field-missing 1666"),
        (sound().put(2048, b"Other"), "info fadgi-history-missing 32"),
        (with_history("O=print, Q=1\r\n"), "warning fadgi-history-invalid 32"),
        (with_history("O=print\n"), "info fadgi-history-spelling 32"),
    ] {
        assert_eq!(findings(&frame, Profile::Fadgi), [expected]);
    }
}

#[test]
fn video_levels_are_judged_by_component() {
    let video = |[cb, y, cr]: [u32; 3]| {
        let grey = (0..32).fold(Frame::new().put(800, &[102, 6, 6]), |frame, at| {
            frame.number(2048 + 4 * at, 0x8020_0800)
        });
        findings(&grey.number(2048 + 4 * 31, cb << 22 | y << 12 | cr << 2), Profile::Smpte)
    };
    assert_eq!(video([64, 940, 960]), [""; 0]);
    for illegal in [[512, 941, 512], [512, 63, 512], [961, 512, 512], [4, 512, 1019]] {
        assert_eq!(video(illegal), ["warning illegal-levels 792"]);
    }
    for reserved in [[3, 512, 512], [512, 1020, 512]] {
        assert_eq!(
            video(reserved),
            ["error reserved-code-values 792", "warning illegal-levels 792"]
        );
    }
}
