//! `dpxmastermux`, and `dpxsequencesrc` on a master. The manual's tests judge each kind of scan.

use std::path::Path;

use gst::prelude::*;

use dpxkit_master::{Master, PackOptions, Restorer};
use dpxkit_tests::test_needs;

use crate::frames::{self, time};
use crate::host::{self, Player, assert_says};
use crate::sounds::Sound;
use crate::tools::Shell;

const SOUND: Sound = Sound { channels: 2, rate: 48_000, mask: None };
const MUX: &str = "dpxmastermux name=mux ! filesink location=master.mkv";

fn with_scan(numbers: impl IntoIterator<Item = u32>) -> Shell {
    let shell = Shell::new();
    std::fs::create_dir(shell.path("scan")).unwrap();
    numbers
        .into_iter()
        .for_each(|number| frames::save(&shell.path("scan"), number, &frames::plain(number)));
    std::fs::write(shell.path("sound.wav"), SOUND.file()).unwrap();
    shell
}

/// Each file's name and bytes, by name.
fn contents(path: &Path) -> Vec<(String, Vec<u8>)> {
    let (master, mut restorer) = (Master::open(path).unwrap(), Restorer::new());
    let restore = |(index, entry): (usize, &dpxkit_master::Entry)| {
        let mut bytes = Vec::new();
        restorer.read(&master, index, &mut bytes).unwrap();
        (entry.name().to_string_lossy().replace('\\', "/"), bytes)
    };
    let mut files: Vec<_> = master.entries().iter().enumerate().map(restore).collect();
    files.sort();
    files
}

fn player(location: &Path, rest: &str) -> Player {
    Player::new(&format!("dpxsequencesrc location=\"{}\" {rest}", location.display()))
}

#[test_needs("gst-launch-1.0")]
fn names_gaps_dates_and_wav_chunks_are_kept() {
    let shell = with_scan([0, 1, 4]);
    let mut wav = [SOUND.file(), b"note\x04\0\0\0reel".to_vec()].concat();
    let size = wav.len() as u32 - 8;
    wav[4..8].copy_from_slice(&size.to_le_bytes());
    std::fs::write(shell.path("sound.wav"), &wav).unwrap();
    shell.run("touch -d 2001-02-03T04:05:06Z scan/f.0086400.dpx");
    let said = shell.warnings_of(&format!(
        "dpxsequencesrc location=scan missing=black ! {MUX} filesrc location=sound.wav ! mux."
    ));
    assert_eq!(said.len(), 1, "{said:?}");

    let path = shell.path("master.mkv");
    let frame = |number| (format!("scan/f.{:07}.dpx", 86400 + number), frames::plain(number));
    assert!(contents(&path) == [frame(0), frame(1), frame(4), ("scan/sound.wav".into(), wav)]);
    let master = Master::open(&path).unwrap();
    let first = &master.entries()[master.find(Path::new("scan/f.0086400.dpx")).unwrap()];
    assert_eq!(
        first.modified(),
        Some(std::time::UNIX_EPOCH + std::time::Duration::from_secs(981_173_106))
    );
    assert_eq!(player(&path, "missing=hold ! dpxdec").numbers(), [0, 1, 1, 1, 4]);
}

#[test_needs("gst-launch-1.0", ffmpeg)]
fn piped_frames_and_several_raw_sounds_are_muxed() {
    let shell = with_scan(0..3);
    let many = Sound { channels: 16, ..SOUND };
    std::fs::write(shell.path("many.wav"), many.file()).unwrap();
    let sounds = ["sound", "many", "sound"]
        .map(|name| format!("filesrc location={name}.wav ! wavparse ! mux."));
    shell
        .run(&format!("cat scan/* | gst-launch-1.0 fdsrc ! dpxparse ! {MUX} {}", sounds.join(" ")));
    let files = contents(&shell.path("master.mkv"));
    let names: Vec<_> = files.iter().map(|(name, _)| name.strip_prefix("reel/").unwrap()).collect();
    assert_eq!(
        names,
        [
            "audio_2.wav",
            "frame.0000000.dpx",
            "frame.0000001.dpx",
            "frame.0000002.dpx",
            "many.wav",
            "sound.wav"
        ]
    );
    assert!(files[3].1 == frames::plain(2));
    for (index, sound) in [(0, SOUND), (4, many), (5, SOUND)] {
        std::fs::write(shell.path("restored.wav"), &files[index].1).unwrap();
        assert!(shell.sound_of("restored.wav") == sound.samples(), "{}", names[index]);
    }
}

#[test_needs("gst-launch-1.0", ffprobe)]
fn sound_stays_beside_its_picture_whichever_is_longer() {
    for seconds in [1.0, 5.0] {
        let shell = with_scan(0..72);
        shell.run("rm sound.wav");
        shell.make_sound(seconds);
        shell.launch(&format!(
            "dpxsequencesrc location=scan ! {MUX} filesrc location=sound.wav ! mux."
        ));
        assert!(shell.sound_of("master.mkv") == shell.sound_of("sound.wav"));
        let times = shell.probe("-show_entries packet=pts_time master.mkv");
        let mut latest = 0.0f64;
        for time in times.lines().map(|line| line.parse::<f64>().unwrap()) {
            assert!(time > latest - 0.5, "{time} comes after {latest}");
            latest = latest.max(time);
        }
    }
}

#[test_needs("gst-launch-1.0")]
fn a_master_seeks_plays_at_its_own_rate_and_names_a_damaged_frame() {
    let shell = with_scan(0..30);
    shell.launch(&format!("dpxsequencesrc location=scan ! {MUX}"));
    let path = shell.path("master.mkv");
    let mut seeking = player(&path, "! dpxdec");
    assert_eq!(seeking.pipeline.query_duration(), Some(time(30)));
    seeking.seek(1.0, time(27), None);
    assert_eq!(seeking.numbers(), [27, 28, 29]);
    seeking.seek(-1.0, time(11), Some(time(14)));
    assert_eq!(seeking.numbers(), [13, 12, 11]);
    drop(seeking);

    // The sixth packet, as the stock demuxer finds it.
    let packet = host::bytes(
        &Player::new(&format!("filesrc location={} ! matroskademux", path.display())).play()[5],
    );
    let mut file = std::fs::read(&path).unwrap();
    let start = file.windows(packet.len()).position(|bytes| bytes == packet).unwrap();
    file[start + packet.len() / 2] ^= 1;
    std::fs::write(&path, file).unwrap();
    let mut damaged = player(&path, "! dpxdec");
    assert_eq!(damaged.numbers(), [0, 1, 2, 3, 4]);
    assert_says(&damaged.complaints, &["error", "f.0086405.dpx"]);
    assert_eq!(player(&path, "start-number=86406 stop-number=86407 ! dpxdec").numbers(), [6, 7]);

    shell.launch(&format!("dpxsequencesrc location=scan framerate=15/1 ! {MUX}"));
    assert_eq!(player(&path, "").pipeline.query_duration(), Some(gst::ClockTime::from_seconds(2)));
}

#[test]
fn one_reel_of_several_is_named_as_in_a_folder() {
    let scratch = dpxkit_tests::scratch();
    for (reel, numbers) in [("title/reel1", 0..2), ("title/reel2", 5..8)] {
        let folder = scratch.path().join(reel);
        std::fs::create_dir_all(&folder).unwrap();
        numbers.for_each(|number| frames::save(&folder, number, &frames::plain(number)));
    }
    let path = scratch.path().join("film.mkv");
    dpxkit_master::pack(scratch.path().join("title"), &path, &PackOptions::new(), &mut |_| true)
        .unwrap();
    let mut unclear = player(&path, "");
    unclear.play();
    assert_says(&unclear.complaints, &["error", "2 reels", "reel2"]);
    for name in ["title/reel2", "title/reel2/f.0086406.dpx", "title/reel2/f.#######.dpx"] {
        assert_eq!(player(&path.join(name), "! dpxdec").numbers(), [5, 6, 7], "{name}");
    }
}

#[test_needs("gst-launch-1.0")]
fn what_cannot_become_a_master_is_an_error() {
    let shell = with_scan(0..3);
    let source = "gst-launch-1.0 dpxsequencesrc location=scan";
    std::fs::write(shell.path("notes.txt"), "not a sound ".repeat(100)).unwrap();
    for (line, words) in [
        (format!("{source} ! dpxmastermux ! filesink location=/dev/full"), "No space left"),
        (format!("{source} ! {MUX} append=true"), "appended"),
        (format!("{source} ! {MUX} filesrc location=notes.txt ! mux."), "notes.txt"),
        (format!("{source} ! dpxmastermux ! fdsink fd=3 3>&1 | cat"), "pipe"),
    ] {
        let error =
            crate::refusals::first_error(shell.command(&format!("export LC_ALL=C; {line}")));
        assert!(error.as_ref().is_some_and(|error| error.contains(words)), "{line}: {error:?}");
    }
}

#[test_needs(masters)]
fn rawcookeds_masters_give_their_original_frames() {
    for name in ["rgb10-padding-bits", "rgb10-sound-notes", "rgb8"] {
        let path = dpxkit_tests::material::masters().join(name);
        let sums = std::fs::read_to_string(path.with_extension("sha256")).unwrap();
        let frames = sums.lines().filter(|line| line.ends_with(".dpx")).map(|line| &line[..64]);
        let given = player(&path.with_extension("mkv"), "").play();
        let found: Vec<_> =
            given.iter().map(|frame| dpxkit_tests::sha256(&host::bytes(frame))).collect();
        assert_eq!(found, frames.collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn a_master_that_lacks_part_of_its_input_is_never_finished() {
    let shell = with_scan(0..8);
    std::fs::write(shell.path("empty.wav"), "").unwrap();
    let [scan, master] = ["scan", "master.mkv"].map(|name| shell.path(name).display().to_string());
    let sound =
        |name, rest| format!("filesrc location={} {rest} ! mux.", shell.path(name).display());
    for (frames, sound, words) in [
        ("num-buffers=5", String::new(), "only 5 of 8 frames"),
        ("num-buffers=5 ! dpxdec ! dpxenc", String::new(), "only 5 of 8 frames"),
        ("! identity name=leak", String::new(), "lost or repeated before"),
        ("", sound("sound.wav", "num-buffers=3"), "sound.wav: its last"),
        ("", sound("empty.wav", ""), "empty.wav: the sound is empty"),
    ] {
        host::init();
        let line = format!(
            "dpxsequencesrc location={scan} {frames} ! dpxmastermux name=mux ! filesink location={master} {sound}"
        );
        let pipeline: gst::Bin = gst::parse::launch(&line).unwrap().downcast().unwrap();
        if let Some(leak) = pipeline.by_name("leak") {
            leak.sink_pads()[0].add_probe(gst::PadProbeType::BUFFER, |_, probe| {
                match probe.buffer().unwrap().offset() {
                    3 => gst::PadProbeReturn::Handled,
                    _ => gst::PadProbeReturn::Ok,
                }
            });
        }
        let _ = pipeline.set_state(gst::State::Playing);
        assert!(first_end(&pipeline).contains(words), "{line}");
        pipeline.set_state(gst::State::Null).unwrap();
        assert!(Master::open(&master).is_err(), "{line}");
    }
}

/// The first error, or nothing at the end of the stream.
fn first_end(pipeline: &gst::Bin) -> String {
    let kinds = [gst::MessageType::Error, gst::MessageType::Eos];
    let message =
        pipeline.bus().unwrap().timed_pop_filtered(gst::ClockTime::from_seconds(60), &kinds);
    match message.expect("the pipeline ends").view() {
        gst::MessageView::Error(error) => error.error().to_string(),
        _ => String::new(),
    }
}

#[test]
fn a_seek_while_muxing_is_an_error() {
    host::init();
    let reel = frames::reel(0..4);
    let line = format!(
        "dpxsequencesrc name=source location={0} ! dpxmastermux ! filesink location={0}/master.mkv",
        reel.path().display()
    );
    let pipeline: gst::Bin = gst::parse::launch(&line).unwrap().downcast().unwrap();
    pipeline.set_state(gst::State::Paused).unwrap();
    assert_eq!(pipeline.state(gst::ClockTime::from_seconds(60)).1, gst::State::Paused);
    pipeline.by_name("source").unwrap().seek_simple(gst::SeekFlags::FLUSH, time(0)).unwrap();
    assert!(first_end(&pipeline).contains("a seek or a flush"));
    pipeline.set_state(gst::State::Null).unwrap();
}

#[test_needs("gst-launch-1.0")]
fn raw_sound_that_starts_late_gets_a_warning() {
    let late = "audiotestsrc num-buffers=4 timestamp-offset=500000000 ! audio/x-raw,format=S16LE,rate=48000 ! mux.";
    let said = with_scan(0..3).warnings_of(&format!("dpxsequencesrc location=scan ! {MUX} {late}"));
    assert_says(&said, &["0.500 s", "out of sync"]);
    assert_eq!(said.len(), 1);
}
