//! What `pack` keeps, what it warns of, and what it refuses.

use std::fs;
use std::time::{Duration, SystemTime};

use dpxkit::{ByteOrder, Descriptor, Direction, Encoder, Header, Packing, Version, field};
use dpxkit_master::{ErrorKind, Master, NoticeKind, PackOptions, Packed, Stage, WriteOptions};
use dpxkit_tests::Run;

use crate::fixtures::*;

fn noticed(packed: &Packed, kind: NoticeKind) -> Vec<String> {
    let notices = packed.notices.iter().filter(|notice| notice.kind == kind);
    let names = notices.map(|notice| notice.name.clone().unwrap_or_default());
    let mut names: Vec<_> = names.map(|name| name.to_string_lossy().replace('\\', "/")).collect();
    names.sort();
    names
}

#[test]
fn a_delivery_comes_back_with_its_names_dates_and_every_byte() {
    let desk = Desk::with_reel(4);
    let mut padding_bits = frame(7);
    padding_bits[DATA + 3..]
        .iter_mut()
        .step_by(4)
        .zip(noise(1))
        .for_each(|(byte, bits)| *byte |= bits as u8 & 3);
    desk.put(&frame_name(7), &padding_bits);
    desk.put(&frame_name(8), &[frame(8), b"a trailer".to_vec()].concat());
    desk.put("second reel/b_9.dpx", &frame_with(1, (10, 6), layout(6, 16)));
    desk.put("second reel/b_10.dpx", &frame_with(2, (10, 6), layout(6, 16)));
    desk.put(".hidden/.DS_Store", b"\0\0\0\x01Bud1");
    desk.put("empty.txt", b"");
    desk.put("bobine é.mkv", &[&b"\x1A\x45\xDF\xA3"[..], &random_bytes(2, 5 << 20)].concat());
    fs::create_dir_all(desk.path("reel/no/files")).unwrap();
    let long_ago = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_700);
    let dated = ["scan.0002.dpx", "sound.wav", "notes.txt"];
    for name in dated {
        let file = fs::File::options().write(true).open(desk.path("reel").join(name)).unwrap();
        file.set_modified(long_ago).unwrap();
    }
    let before = files_in(&desk.path("reel"));

    let packed = desk.dpx("pack reel reel.mkv").succeeds();
    assert_eq!(packed.stderr, "");
    assert!(packed.text().contains("8 frames, 1 sound, 4 other files"), "{}", packed.text());
    assert!(before == files_in(&desk.path("reel")));
    desk.dpx("verify reel.mkv").succeeds();
    desk.dpx("unpack reel.mkv out").succeeds();
    desk.assert_out_is_the_reel();
    assert!(desk.path("out/reel/no/files").is_dir());
    for name in dated {
        assert_eq!(
            desk.path("out/reel").join(name).metadata().unwrap().modified().unwrap(),
            long_ago
        );
    }

    let master = Master::open(desk.path("reel.mkv")).unwrap();
    let frames = &master.entries()[master.reels()[0].frames()];
    assert!(frames.iter().map(|frame| frame.position().unwrap()).eq([0, 1, 2, 3, 6, 7]));
}

#[test]
fn every_layout_of_one_element_is_coded_and_needs_no_patch() {
    let desk = Desk::empty();
    let mut count = 0;
    for descriptor in [6, 7, 50, 51, 52, 100, 101, 102, 103, 104, 105] {
        for (depth, packing) in
            [(8, 0), (10, 0), (10, 1), (10, 2), (12, 0), (12, 1), (12, 2), (16, 0)]
        {
            // Each of the other choices comes round with each descriptor and with each depth.
            let choice = |bit: u32| (count + count / 8) >> bit & 1 == 1;
            let mut encoder = layout(descriptor, depth)
                .version(Version::V2Hdr)
                .packing(Packing::from_code(packing).unwrap())
                .byte_order(if choice(0) { ByteOrder::Big } else { ByteOrder::Little })
                .direction(if choice(1) { Direction::LeftToRight } else { Direction::RightToLeft })
                .rle(count % 3 == 0 && descriptor != 7)
                .signed(count % 5 == 0)
                .line_padding(if count % 7 == 0 { 8 } else { 0 });
            if descriptor == 7 {
                encoder = encoder.descriptors(&[Descriptor(100)]);
            }
            let mut file = frame_with(1, (22, 6), encoder);
            if descriptor == 7 {
                // The same datums as two user-defined components, which make no picture.
                file[field::DESCRIPTOR.offset()] = 150;
            }
            let reader = dpxkit::Reader::from_slice(&file).unwrap();
            let (payload, range) = dpxkit::payload::Payload::of(&reader).unwrap();
            let mut data = file[range.start as usize..range.end as usize].to_vec();
            let (mut splitter, mut planes) =
                (dpxkit::payload::Splitter::new(&payload), payload.new_planes().unwrap());
            assert_eq!(
                splitter.split(&mut data, &mut planes).unwrap().difference,
                b"",
                "{payload:?}"
            );
            desk.put(&format!("{count}/still.dpx"), &file);
            count += 1;
        }
    }
    assert_eq!(desk.pack().frames, count);
    desk.assert_restores();
}

#[test]
fn odd_frames_are_kept_whole_with_a_warning() {
    let desk = Desk::with_reel(12);
    desk.put(&frame_name(1), b"");
    desk.put(&frame_name(3), &frame(3)[..DATA + 100]);
    desk.put(&frame_name(4), &frame_with(4, (8, 8), layout(50, 10)));
    desk.put(&frame_name(5), &frame_with(5, SIZE, layout(50, 32)));
    // Of the usual size, so that only reading them tells.
    desk.put(&frame_name(6), &random_bytes(6, frame(6).len()));
    desk.put(&frame_name(11), &frame_with(11, SIZE, layout(50, 10).byte_order(ByteOrder::Little)));
    let packed = desk.pack();
    let odd = [1, 3, 4, 5, 6, 11].map(|number| format!("reel/{}", frame_name(number)));
    assert_eq!((packed.frames, noticed(&packed, NoticeKind::KeptWhole)), (6, odd.to_vec()));
    desk.assert_restores();
}

#[test]
fn a_reel_that_changes_its_size_half_way_gets_a_second_track() {
    let desk = Desk::with_reel(10);
    (11..20).for_each(|at| desk.put(&frame_name(at), &frame_with(at, (8, 8), layout(50, 16))));
    assert_eq!(desk.pack().frames, 19);
    let master = Master::open(desk.path("reel.mkv")).unwrap();
    assert!(master.reels().iter().map(|reel| reel.size()).eq([SIZE, (8, 8)]));
    desk.assert_restores();
}

#[test]
fn what_ffv1_cannot_hold_is_refused_by_name_before_anything_is_written() {
    let planar = Encoder::new().descriptors(&[Descriptor(50), Descriptor(4)]).depth(10);
    for (encoder, why) in
        [(layout(50, 32), "floating-point"), (layout(6, 1), "single bits"), (planar, "several")]
    {
        let desk = Desk::with_reel(2);
        desk.put("vfx/plate.0001.dpx", &frame_with(1, SIZE, encoder));
        desk.dpx("pack reel masters/reel.mkv").exits_with(1).saying("plate.0001.dpx").saying(why);
        assert!(!desk.path("masters").exists());
        desk.dpx("pack reel reel.mkv --keep-unsupported").succeeds().saying("kept as it is");
        desk.assert_restores();
    }
}

#[test]
fn sound_of_any_kind_restores_and_is_a_track_where_it_can_be() {
    let desk = Desk::with_reel(1);
    let data = random_bytes(1, 36 * 1024 + 24);
    let whole = wav(1, 2, 48_000, 16, &data);
    let tracks = [
        ("8", wav(1, 1, 44_100, 8, &data[..4097])),
        ("24", wav(1, 2, 96_000, 24, &data)),
        ("32", wav(1, 2, 48_000, 32, &data)),
        ("float", wav(3, 2, 48_000, 32, &data)),
        ("one-sample", wav(1, 2, 48_000, 16, &data[..4])),
        ("half-a-sample", wav(1, 2, 48_000, 16, &data[..403])),
        ("truncated", whole[..20_001].to_vec()),
        ("x-12-channels", wav(1, 12, 48_000, 16, &data)),
        ("x-odd-rate", wav(1, 1, 100_001, 16, &data)),
    ];
    let kept = [
        ("a-law", wav(6, 1, 8000, 8, &data)),
        ("none", wav(1, 1, 48_000, 16, &[])[..656].to_vec()),
        ("text", b"no sound at all".to_vec()),
    ];
    tracks.iter().chain(&kept).for_each(|(name, bytes)| desk.put(&format!("{name}.wav"), bytes));
    let packed = desk.pack();
    assert_eq!(
        noticed(&packed, NoticeKind::KeptWhole),
        kept.map(|(name, _)| format!("reel/{name}.wav"))
    );
    assert_eq!(
        noticed(&packed, NoticeKind::NotForRawcooked),
        ["reel/x-12-channels.wav", "reel/x-odd-rate.wav"]
    );
    assert_eq!(packed.sounds, 1 + tracks.len() as u64);
    desk.assert_restores();
}

#[test]
fn pack_says_which_layouts_rawcooked_could_not_restore() {
    let bottom_up = |encoder: Encoder| {
        let mut header = Header::new();
        header.set(field::ORIENTATION, 2u32).unwrap();
        encoder.header(header)
    };
    let desk = Desk::empty();
    for (name, width, encoder) in [
        ("no-bottom-up", 24, bottom_up(layout(50, 10))),
        ("no-filled-b", 24, layout(50, 10).packing(Packing::FilledB)),
        ("no-padded-lines", 65, layout(50, 8)),
        ("no-rgba-width", 64, layout(51, 10)),
        ("no-ycbcr", 24, layout(100, 10)),
        ("yes-bottom-up", 24, bottom_up(layout(50, 12).packing(Packing::Packed))),
        ("yes-rgba-width", 66, layout(51, 10)),
        ("yes-luma", 25, layout(6, 10)),
    ] {
        desk.put(&format!("{name}.dpx"), &frame_with(1, (width, 8), encoder));
    }
    let expected = names_in(&desk.path("")).into_iter().filter(|name| name.contains("no-"));
    assert_eq!(
        noticed(&desk.pack(), NoticeKind::NotForRawcooked),
        expected.filter(|it| it.ends_with("dpx")).collect::<Vec<_>>()
    );
    desk.assert_restores();
}

#[test]
fn reversibility_data_goes_in_front_however_it_grows_until_it_must_follow() {
    let desk = Desk::with_reel(6);
    // The first frame gives no hint of these, so the body has to move.
    (4..=6)
        .for_each(|at| desk.put(&frame_name(at), &[frame(at), random_bytes(at, 40_000)].concat()));
    assert_eq!(desk.pack().notices, []);
    let master = desk.master();
    assert!(places(&master, b"RAWcooked reversibility data")[0] < places(&master, CLUSTER)[0]);
    desk.assert_restores();

    let options =
        PackOptions::new().write(WriteOptions::new().attachment_limit(100_000)).replace(true);
    assert_eq!(noticed(&desk.pack_with(&options).unwrap(), NoticeKind::Appended), [""]);
    assert_eq!(places(&desk.master(), b"RAWcooked reversibility data").len(), 0);
    fs::remove_dir_all(desk.path("out")).unwrap();
    desk.assert_restores();
}

#[test]
fn parts_hold_each_file_once_and_unpack_into_one_folder() {
    let desk = Desk::with_reel(7);
    desk.put("poster.dpx", &frame(99));
    desk.put("scan.003.dpx", b"the same number again");
    let mut files = 0;
    for (part, frames) in ["-2", "3-5", "6-"].into_iter().enumerate() {
        let packed =
            desk.dpx(&format!("pack reel {part}.mkv --json --frames {frames}")).succeeds().json();
        assert!(packed["part"].as_str().unwrap().contains("of 1-7"));
        files += packed["files"].as_u64().unwrap();
        let verified = desk.dpx(&format!("verify {part}.mkv")).succeeds().text();
        assert!(verified.contains("only a part"), "{verified}");
        desk.dpx(&format!("unpack {part}.mkv out")).succeeds();
    }
    assert_eq!(files, 11);
    desk.dpx("verify --whole 0.mkv 1.mkv 2.mkv").succeeds().saying("all 11 files");
    desk.dpx("verify --whole 0.mkv 2.mkv 2.mkv").exits_with(1).saying("only 7 of 11");
    desk.assert_out_is_the_reel();
    desk.put("late.txt", b"In no part.");
    desk.dpx("pack reel 2.mkv --frames 6- --overwrite").succeeds();
    desk.dpx("verify --whole 0.mkv 1.mkv 2.mkv").exits_with(1).saying("changed between");
    desk.dpx("pack reel none.mkv --frames 8-9").exits_with(2).saying("1-7");
}

#[test]
fn an_input_that_changes_meanwhile_is_noticed() {
    type Change = fn(&Desk);
    let changes: [(&str, Change); 4] = [
        ("scan.0001.dpx", |desk| desk.put(&frame_name(1), &frame(50))),
        ("scan.0009.dpx", |desk| desk.put(&frame_name(9), &frame(9))),
        ("scan.0006.dpx", |desk| fs::remove_file(desk.path("reel/scan.0006.dpx")).unwrap()),
        ("notes.txt", |desk| desk.put("notes.txt", b"Scanned dry.")),
    ];
    for stage in [Stage::Packing, Stage::Verifying] {
        for (name, change) in changes {
            let (desk, mut change) = (Desk::with_reel(6), Some(change));
            // Longer than a tick of the file system's clock.
            std::thread::sleep(Duration::from_millis(20));
            let packed = dpxkit_master::pack(
                desk.path("reel"),
                desk.path("reel.mkv"),
                &PackOptions::new(),
                &mut |progress| {
                    change
                        .take_if(|_| progress.stage == stage)
                        .into_iter()
                        .for_each(|change| change(&desk));
                    true
                },
            );
            let error = packed.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InputChanged, "{error}");
            assert!(error.path().unwrap().ends_with(name), "{error}");
            assert!(!desk.path("reel.mkv").exists());
        }
    }
}

#[test]
fn nothing_is_replaced_unasked_and_no_master_goes_inside_its_folder() {
    let desk = Desk::with_reel(1);
    fs::write(desk.path("reel.mkv"), "precious").unwrap();
    desk.dpx("pack reel reel.mkv").exits_with(1).saying("--overwrite");
    assert_eq!(desk.master(), b"precious");
    desk.dpx("pack reel reel.mkv --overwrite").succeeds();
    for inside in ["reel/a.mkv", "reel/new/a.mkv", "reel/notes.txt", "x/../reel/a.mkv"] {
        desk.dpx(&format!("pack reel {inside} --overwrite")).exits_with(2);
    }
    desk.assert_restores();
    assert!(!desk.path("reel/new").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn links_are_followed_strange_names_kept_and_the_unreadable_refused() {
    use std::ffi::OsStr;
    use std::os::unix::{ffi::OsStrExt, fs::symlink};

    use dpxkit_master::EntryKind;

    let desk = Desk::with_reel(2);
    for name in [&b"latin-1 \xE9"[..], b"back\\slash", b"new\nline", b"NOTES.txt"] {
        fs::write(desk.path("reel").join(OsStr::from_bytes(name)), name).unwrap();
    }
    fs::write(desk.path("elsewhere.dpx"), frame(3)).unwrap();
    symlink("../elsewhere.dpx", desk.path("reel/scan.0003.dpx")).unwrap();
    desk.dpx("pack reel elsewhere.dpx --overwrite").exits_with(2);
    desk.dpx("pack reel reel.mkv")
        .succeeds()
        .saying("a link")
        .saying("backslash")
        .saying("only in case")
        .saying("Windows");
    desk.assert_restores();
    fs::write(desk.path("list"), desk.dpx("unpack reel.mkv --list").succeeds().stdout).unwrap();
    desk.run(std::process::Command::new("md5sum"), "--strict -c list").succeeds();
    let master = Master::open(desk.path("reel.mkv")).unwrap();
    assert_eq!(master.entries().iter().filter(|it| it.kind() == EntryKind::Frame).count(), 3);

    let left_over = desk.path("reel/.scan.0002.dpx.77-1.dpxkit-old");
    fs::write(&left_over, frame(2)).unwrap();
    desk.dpx("pack reel other.mkv").exits_with(1).saying("dpx undo");
    fs::remove_file(left_over).unwrap();
    for target in ["nowhere", "."] {
        symlink(target, desk.path("reel/link")).unwrap();
        desk.dpx("pack reel other.mkv").exits_with(1).saying("reel/link");
        fs::remove_file(desk.path("reel/link")).unwrap();
    }
}

#[test]
fn finder_may_look_at_the_folder_while_it_is_packed() {
    let desk = Desk::with_reel(3);
    // Large enough to be read late, when the attachment is written.
    let (before, mut visits) = (random_bytes(1, 5 << 20), 0);
    desk.put(".DS_Store", &before);
    let mut visit = |_: dpxkit_master::Progress| {
        visits += 1;
        desk.put(".DS_Store", &random_bytes(visits, 100));
        desk.put("Thumbs.db", b"new");
        true
    };
    dpxkit_master::pack(desk.path("reel"), desk.path("reel.mkv"), &PackOptions::new(), &mut visit)
        .unwrap();
    assert!(desk.unpack().is_intact());
    assert!(fs::read(desk.path("out/reel/.DS_Store")).unwrap() == before);
}
