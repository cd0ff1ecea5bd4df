//! Our masters as FFmpeg, GStreamer and MediaConch see them.

use std::fs;
use std::process::Command;

use dpxkit::{Colorimetric, FrameRate, Header, Transfer, field};
use dpxkit_master::{PackOptions, WriteOptions};
use dpxkit_tests::{Run, peers, test_needs};
use serde_json::{Value, json};

use crate::fixtures::*;

pub fn peer(desk: &Desk, program: &str, arguments: &str) -> Command {
    desk.run(Command::new(peers::program(program)), arguments)
}

fn probe(desk: &Desk, what: &str) -> Value {
    peer(desk, "ffprobe", &format!("-v error -of json {what} reel.mkv")).succeeds().json()
}

#[test_needs(ffmpeg)]
fn ffmpeg_finds_the_rate_aspect_colour_and_time_code() {
    let (desk, mut header) = (Desk::empty(), Header::new());
    header.set_frame_rate(FrameRate::new(24_000, 1001).unwrap()).unwrap();
    header.set(field::ASPECT_HORIZONTAL, 2u32).unwrap();
    header.set(field::ASPECT_VERTICAL, 1u32).unwrap();
    let encoder =
        layout(100, 10).header(header).transfer(Transfer(6)).colorimetric(Colorimetric(6));
    (5..9).for_each(|number| {
        desk.put(&frame_name(number), &frame_with(number, SIZE, encoder.clone()))
    });
    for native_codec_id in [false, true] {
        if native_codec_id {
            // The time code is still that of the reel's start.
            desk.put(&frame_name(5), b"");
        }
        let write = WriteOptions::new().native_codec_id(native_codec_id);
        desk.pack_with(&PackOptions::new().write(write).replace(true)).unwrap();
        let probed = probe(&desk, "-show_streams -show_format");
        let video = &probed["streams"][0];
        let expected = json!({
            "codec_name": "ffv1", "pix_fmt": "yuv422p10le", "r_frame_rate": "24000/1001",
            "sample_aspect_ratio": "2:1", "field_order": "progressive", "color_range": "tv",
            "color_space": "bt709", "color_transfer": "bt709", "color_primaries": "bt709",
        });
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(&video[key], value, "{key}"));
        assert_eq!(video["tags"]["TIMECODE"], "01:00:00:05");
        assert_eq!(probed["format"]["tags"]["TIMECODE"], "01:00:00:05");
        assert_eq!(probed["format"]["duration"], "0.166833");
    }
}

#[test_needs(ffmpeg)]
fn picture_and_sound_are_interleaved_and_in_sync_across_a_gap() {
    let desk = Desk::with_reel(24);
    (10..20)
        .for_each(|number| fs::remove_file(desk.path("reel").join(frame_name(number))).unwrap());
    desk.pack();
    let probed = probe(&desk, "-show_entries packet=stream_index,pts,dts,pos");
    let packets = probed["packets"].as_array().unwrap();
    let time = |packet: &Value| packet["dts"].as_u64().unwrap();
    assert!(packets.iter().map(time).is_sorted());
    let times = |track: u64| packets.iter().filter(move |it| it["stream_index"] == track).map(time);
    assert!(times(0).eq((0..9).chain(19..24).map(|frame| (frame * 1000 + 12) / 24)));
    assert!(times(1).eq((0..12).map(|packet| (packet * 4096 + 24) / 48)));
}

#[test_needs(ffmpeg)]
fn ffmpeg_decodes_the_same_sound() {
    let (desk, data) = (Desk::empty(), random_bytes(1, 72 * 1024 + 72));
    desk.put(&frame_name(1), &frame(1));
    let sounds = [
        ("flac", wav(1, 1, 44_100, 8, &data[..9000])),
        ("flac", wav(1, 2, 48_000, 16, &data)),
        ("flac", wav(1, 6, 96_000, 24, &data)),
        ("pcm_s32le", wav(1, 2, 48_000, 32, &data)),
        ("pcm_f32le", wav(3, 1, 48_000, 32, &[0, 0, 0, 0x3F, 0, 0, 0x80, 0xBE].repeat(3000))),
        ("pcm_s16le", wav(1, 12, 48_000, 16, &data)),
    ];
    let mut ffmpeg = peer(&desk, "ffmpeg", "-v error -i reel.mkv");
    for (index, (_, bytes)) in sounds.iter().enumerate() {
        desk.put(&format!("{index}.wav"), bytes);
        ffmpeg.args(["-i", &format!("reel/{index}.wav")]);
    }
    desk.pack();
    for index in 0..sounds.len() {
        let maps = format!(
            "-map 0:a:{index} -f f64le {index}.ours -map {}:a -f f64le {index}.wav",
            index + 1
        );
        ffmpeg.args(maps.split(' '));
    }
    ffmpeg.succeeds();
    let streams = probe(&desk, "-show_streams -select_streams a");
    for (index, (codec, _)) in sounds.iter().enumerate() {
        let [ours, original] =
            ["ours", "wav"].map(|end| fs::read(desk.path(&format!("{index}.{end}"))).unwrap());
        assert!(!ours.is_empty() && ours == original, "sound {index}");
        assert_eq!(streams["streams"][index]["codec_name"], *codec);
    }
}

#[test_needs(ffmpeg)]
fn each_channel_plays_from_the_speaker_that_its_file_names() {
    let desk = Desk::with_reel(1);
    for (number, speakers) in ["4.0", "quad", "5.1", "5.1(side)", "7.1(wide)"].iter().enumerate() {
        let silence = format!("-v error -f lavfi -i anullsrc=r=48000:cl={speakers} -t 0.1");
        peer(&desk, "ffmpeg", &format!("{silence} -c:a pcm_s24le reel/{number}.wav")).succeeds();
    }
    desk.pack();
    let probed = probe(&desk, "-show_streams -select_streams a");
    let found = probed["streams"].as_array().unwrap().iter().map(|it| &it["channel_layout"]);
    assert_eq!(found.collect::<Vec<_>>(), ["4.0", "quad", "5.1", "5.1(side)", "7.1(wide)", "mono"]);
}

#[test_needs("gst-launch-1.0")]
fn gstreamer_finds_the_field_order() {
    for (line, order) in [(1u32, "top-field-first"), (2, "bottom-field-first")] {
        let (desk, mut header) = (Desk::empty(), Header::new());
        header.set(field::INTERLACE, 1u32).unwrap();
        header.set(field::FIELD_NUMBER, line).unwrap();
        desk.put(&frame_name(1), &frame_with(1, SIZE, layout(50, 10).header(header)));
        desk.pack();
        let pipeline = "-v filesrc location=reel.mkv ! matroskademux ! fakesink";
        let caps = peer(&desk, "gst-launch-1.0", pipeline).succeeds().text();
        assert!(caps.contains(order), "{caps}");
    }
}

#[test_needs(ffmpeg)]
fn a_master_that_ffmpeg_has_remuxed_still_restores() {
    let desk = Desk::with_reel(5);
    desk.dpx("pack reel first.mkv").succeeds();
    peer(&desk, "ffmpeg", "-v error -i first.mkv -map 0 -c copy reel.mkv").succeeds();
    desk.assert_restores();
    // As RAWcooked can be told to code it: frames that depend on earlier ones, and version 1.
    for coding in ["-level 3 -g 3", "-level 1 -g 1"] {
        let recode =
            format!("-v error -y -i first.mkv -map 0 -c copy -c:v ffv1 {coding} other.mkv");
        peer(&desk, "ffmpeg", &recode).succeeds();
        desk.dpx("verify other.mkv").succeeds();
    }
    peer(&desk, "ffmpeg", "-v error -i first.mkv -c copy bare.mkv").succeeds();
    desk.dpx("verify bare.mkv").exits_with(1).saying("no reversibility data");
}

#[test_needs("gst-launch-1.0")]
fn stock_gstreamer_plays_picture_and_sound() {
    let desk = Desk::with_reel(5);
    desk.pack();
    let pipeline = "-q filesrc location=reel.mkv ! matroskademux name=demux \
        demux.video_0 ! queue ! avdec_ffv1 ! video/x-raw,format=GBR_10LE,framerate=24/1 ! filesink location=video \
        demux.audio_0 ! queue ! flacparse ! flacdec ! filesink location=audio";
    peer(&desk, "gst-launch-1.0", pipeline).succeeds();
    let picture = dpxkit::Reader::open(desk.path("reel/scan.0005.dpx")).unwrap();
    let format = dpxkit::PixelFormat::rgb(dpxkit::Sample::Bits(10));
    let rgb: Vec<u16> = picture.picture().unwrap().to_vec(&format, &dpxkit::Decode::new()).unwrap();
    let planes = [1, 2, 0].into_iter().flat_map(|component| rgb.iter().skip(component).step_by(3));
    let last: Vec<u8> = planes.flat_map(|sample| sample.to_le_bytes()).collect();
    let video = fs::read(desk.path("video")).unwrap();
    assert!(video.len() == 5 * last.len() && video.ends_with(&last));
    assert!(
        fs::read(desk.path("audio"))
            .unwrap()
            .into_iter()
            .eq((0..10_000u16).flat_map(u16::to_le_bytes))
    );
}

#[test_needs(mediaconch)]
fn mediaconch_passes_our_masters_and_fails_a_damaged_one() {
    let check = |desk: &Desk| {
        // It keeps its verdicts in the home folder.
        let mut mediaconch = peer(desk, "mediaconch", "--Force --ParseSpeed=1 reel.mkv");
        mediaconch.env("HOME", desk.path("")).succeeds().text()
    };
    for (descriptor, depth) in [(50, 10), (51, 16), (6, 12), (100, 8)] {
        let desk = Desk::with_reel(3);
        (1..=3).for_each(|at| {
            desk.put(&frame_name(at), &frame_with(at, (96, 64), layout(descriptor, depth)))
        });
        let write = WriteOptions::new().native_codec_id(depth == 16);
        desk.pack_with(&PackOptions::new().write(write)).unwrap();
        assert_eq!(check(&desk).trim(), "pass! reel.mkv");

        let mut master = desk.master();
        let in_a_frame = places(&master, CLUSTER)[1] - 100;
        master[in_a_frame] ^= 1;
        fs::write(desk.path("reel.mkv"), master).unwrap();
        assert!(check(&desk).starts_with("fail!"));
    }
}
