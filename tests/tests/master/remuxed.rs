//! Masters whose Clusters are not ours: RAWcooked's, and ours after another program has muxed them.

use std::fs;

use dpxkit_master::{Master, Restorer};
use dpxkit_tests::{Run, test_needs};

use crate::fixtures::*;

fn peer(desk: &Desk, line: &str) -> String {
    let (program, arguments) = line.split_once(' ').unwrap();
    crate::peers::peer(desk, program, arguments).succeeds().text()
}

/// Frames large enough for FFmpeg to give each a Cluster, and sound that stays PCM.
fn reel(numbers: impl IntoIterator<Item = u64>) -> Desk {
    let desk = Desk::empty();
    for number in numbers {
        desk.put(&frame_name(number), &frame_with(number, (48, 32), layout(50, 10)));
    }
    desk.put("sound.wav", &wav(1, 1, 48_000, 32, &random_bytes(9, 4 * 10_000)));
    desk.dpx("pack reel first.mkv").succeeds();
    peer(&desk, "ffmpeg -v error -i first.mkv -map 0 -c copy reel.mkv");
    desk
}

/// Takes the MD5s out of our records, as RAWcooked's are by default. Each record stays sound.
fn without_md5s(mut master: Vec<u8>) -> Vec<u8> {
    const VOID: u8 = 0xEC;
    const CHECK: &[u8] = &[0x3D, 0x78, 0x7F];
    let (records, body) = (places(&master, b"rawcooked")[0], places(&master, CLUSTER)[0]);
    let attachments = *places(&master[..records], &[0x19, 0x41, 0xA4, 0x69]).last().unwrap();
    for hash in places(&master[..body], &[0xA0, 0x91, 0x80]) {
        // A CRC is linear, so its change follows from how many bytes it covers after the changed one.
        let (mut at, mut covered) = (hash, 0);
        while !master[at..].starts_with(CHECK) {
            let size_at = at + master[at].leading_zeros() as usize + 1;
            let size = &master[size_at..=size_at + master[size_at].leading_zeros() as usize];
            let len = size.iter().fold(0, |len, &byte| len << 8 | usize::from(byte));
            let end = size_at + size.len() + (len ^ 1 << (7 * size.len()));
            covered += if (0x81..=0x86).contains(&master[at]) { 0 } else { end - at };
            at = end;
        }
        let crc = |id| crc32fast::hash(&[vec![id], vec![0; covered - 1]].concat());
        let change = (crc(0xA0) ^ crc(VOID)).to_be_bytes();
        master[hash] = VOID;
        master[at + 4..][..4].iter_mut().zip(change).for_each(|(byte, change)| *byte ^= change);
    }
    // The Attachments' own CRC becomes a Void too.
    let crc = attachments + places(&master[attachments..records], &[0xBF, 0x84])[0];
    master[crc] = VOID;
    master
}

/// The names that do not come back. None may come back wrong.
#[track_caller]
fn lost(desk: &Desk, master: Vec<u8>, what: &str) -> Vec<String> {
    let (master, mut bytes) = (Master::from_source(master).unwrap(), Vec::new());
    let mut lost = Vec::new();
    for (index, entry) in master.entries().iter().enumerate() {
        let name = entry.name().to_string_lossy().into_owned();
        match Restorer::new().read(&master, index, &mut bytes) {
            Ok(()) => assert!(bytes == fs::read(desk.path(&name)).unwrap(), "{what}: wrong {name}"),
            Err(_) => lost.push(name),
        }
    }
    lost
}

#[test_needs(ffmpeg)]
fn without_md5s_no_flipped_bit_gives_a_wrong_picture_or_sound() {
    let desk = reel(1..=5);
    let master = without_md5s(desk.master());
    let opened = Master::from_source(master.clone()).unwrap();
    assert!(opened.damage().is_empty() && opened.entries().iter().all(|it| it.md5().is_none()));
    assert_eq!(lost(&desk, master.clone(), "intact"), [""; 0]);

    let clusters = places(&master, CLUSTER);
    // The headers of a Cluster and of its first block, and then a few bits of picture and sound.
    let headers =
        [0, 2, 4].into_iter().flat_map(|cluster| clusters[cluster]..clusters[cluster] + 28);
    let headers = headers.flat_map(|at| (0..8).map(move |bit| (at, bit)));
    let contents = (clusters[0]..master.len()).step_by(2999).map(|at| (at, 0));
    for (at, bit) in headers.chain(contents) {
        let mut damaged = master.clone();
        damaged[at] ^= 1 << bit;
        let lost = lost(&desk, damaged, &format!("bit {bit} of byte {at}"));
        assert!(lost.len() <= 2, "bit {bit} of byte {at} cost {lost:?}");
    }
}

#[test_needs(ffmpeg)]
fn damage_before_a_gap_in_the_numbering_spares_the_frames_after_it() {
    let desk = reel([1, 2, 3, 6, 7, 8]);
    let mut master = desk.master();
    let first = places(&master, CLUSTER)[0];
    master[first + 4..first + 40].fill(0);
    let mut lost = lost(&desk, master, "first Cluster");
    lost.retain(|name| name.ends_with(".dpx"));
    assert_eq!(lost, ["reel/scan.0001.dpx"]);
}

#[test_needs(ffmpeg)]
fn shifted_or_trimmed_times_give_no_frame_anothers_name() {
    let desk = reel(1..=6);
    let frames_lost =
        |master, what| lost(&desk, master, what).iter().filter(|it| it.ends_with("dpx")).count();
    peer(&desk, "ffmpeg -v error -y -i first.mkv -map 0 -c copy -output_ts_offset 0.042 reel.mkv");
    let mut master = desk.master();
    assert_eq!(frames_lost(without_md5s(master.clone()), "shifted"), 0);
    master.truncate(places(&master, CLUSTER)[4]);
    assert_eq!(frames_lost(master.clone(), "shifted and truncated"), 2);
    assert_eq!(frames_lost(without_md5s(master), "the same without MD5s"), 6);

    peer(&desk, "ffmpeg -v error -y -ss 0.084 -i first.mkv -map 0 -c copy reel.mkv");
    assert_eq!(frames_lost(without_md5s(desk.master()), "trimmed"), 6);
}

#[test_needs(mkvmerge, mkvinfo)]
fn mkvmerge_laces_the_sound_and_the_master_still_restores() {
    let desk = Desk::with_reel(24);
    // Several packets of sound must lie between two frames.
    desk.dpx("pack reel first.mkv --rate 2").succeeds();
    peer(&desk, "mkvmerge -q -o reel.mkv first.mkv");
    assert!(peer(&desk, "mkvinfo -v reel.mkv").contains("track number 2, 6 frame(s)"));
    desk.assert_restores();
}

#[test_needs(mkvpropedit)]
fn attachments_that_an_editor_moved_to_the_end_are_found() {
    let desk = reel(1..=3);
    fs::write(desk.path("poster.txt"), random_bytes(1, 100_000)).unwrap();
    peer(&desk, "mkvpropedit -q reel.mkv --add-attachment poster.txt");
    let master = desk.master();
    assert!(places(&master, b"rawcooked")[0] > places(&master, CLUSTER)[0]);
    desk.assert_restores();
}

#[test_needs(mkvmerge)]
fn a_compressed_track_is_refused_as_that() {
    let desk = Desk::with_reel(2);
    desk.dpx("pack reel first.mkv").succeeds();
    peer(&desk, "mkvmerge -q -o reel.mkv --compression 0:zlib first.mkv");
    assert!(desk.dpx("verify reel.mkv").exits_with(1).text().contains("has been compressed"));
}
