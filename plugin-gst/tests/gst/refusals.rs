//! Bad input and full disks, under the real `gst-launch-1.0`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use dpxkit::{Frame, PixelFormat, Sample, field};
use dpxkit_tests::{Run, test_needs};

use crate::frames;
use crate::sequencesink::names;
use crate::tools::Shell;

const WAYS: [&str; 4] = [
    "dpxsequencesrc location=wild.dpx ! dpxdec",
    "filesrc location=wild.dpx ! decodebin",
    "filesrc location=wild.dpx ! queue ! dpxparse ! dpxdec",
    "filesrc location=wild.dpx ! dpxdec",
];

/// A few hundred kilobytes of runs for a black picture of this size.
fn runs_for(width: u32, height: u32) -> Vec<u8> {
    let (mut encoder, mut file) = (dpxkit::Encoder::new(), Vec::new());
    encoder.rle = true;
    let line = vec![0u16; width as usize * 3];
    encoder
        .encode(
            &Frame::contiguous((width, 1), &PixelFormat::rgb(Sample::U16), &line).unwrap(),
            &mut file,
        )
        .unwrap();
    let runs = file.split_off(8192);
    frames::patched([file, runs.repeat(height as usize)].concat(), &[(field::HEIGHT, height)])
}

/// `None` after a crash. The exit is not waited for: `gst-launch-1.0` 1.22 can miss an error from
/// any element that comes before its main loop runs, and then never ends.
pub fn first_error(mut command: Command) -> Option<String> {
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
    let error = lines.find(|line| line.starts_with("ERROR: from element"));
    child.kill().and_then(|()| child.wait()).unwrap();
    error
}

#[test_needs("gst-launch-1.0", ffmpeg)]
fn wild_headers_are_refused_within_1_gib() {
    let shell = Shell::new();
    let wild = |fields: &[_]| frames::patched(frames::plain(0), fields);
    let big = u32::MAX - 1;
    let files = [
        wild(&[(field::WIDTH, big), (field::HEIGHT, big)]),
        wild(&[(field::WIDTH, 25_000), (field::HEIGHT, 25_000), (field::FILE_SIZE, 2_500_008_192)]),
        wild(&[(field::WIDTH, 200_000), (field::HEIGHT, 3_000), (field::ENCODING, 1)]),
        wild(&[(field::IMAGE_OFFSET, big), (field::DATA_OFFSET, big), (field::USER_SIZE, big)]),
        wild(&[(field::WIDTH, 0)]),
        wild(&[(field::DEPTH, 7)]),
        runs_for(30_000, 20_000),
        // Within the core's limit, but more than the process can have.
        runs_for(11_000, 11_000),
        frames::plain(0)[..100].to_vec(),
    ];
    for (index, file) in files.iter().enumerate() {
        std::fs::write(shell.path("wild.dpx"), file).unwrap();
        for way in WAYS {
            let line = format!("ulimit -v 1048576; exec gst-launch-1.0 -q {way} ! fakesink");
            let error = first_error(shell.command(&line));
            assert!(
                error.as_ref().is_some_and(|error| error.contains("wild.dpx")),
                "file {index}, {way}: {error:?}"
            );
        }
    }
}

#[test_needs("gst-launch-1.0", ffmpeg)]
fn runs_that_expand_a_thousandfold_but_fit_are_decoded_within_1_gib() {
    let shell = Shell::new();
    std::fs::write(shell.path("wild.dpx"), runs_for(4_000, 1_000)).unwrap();
    for way in WAYS {
        shell.run(&format!("ulimit -v 1048576; gst-launch-1.0 -q {way} ! filesink location=raw"));
        assert_eq!(shell.path("raw").metadata().unwrap().len(), 4_000 * 1_000 * 8, "{way}");
    }
}

#[test_needs("gst-launch-1.0", ffmpeg)]
fn a_write_that_fails_leaves_no_part_of_a_frame() {
    let shell = Shell::new();
    let pipeline = "videotestsrc num-buffers=2 ! video/x-raw,format=RGB ! dpxenc ! dpxsequencesink location=out/%d.dpx";
    let line = format!(
        "trap '' XFSZ; ulimit -f 64; GST_REGISTRY_UPDATE=no exec gst-launch-1.0 -q {pipeline}"
    );
    shell.command(&line).exits_with(1).saying("out/0.dpx");
    assert_eq!(names(&shell.path("out")), [""; 0]);
}

#[test_needs("gst-launch-1.0", ffmpeg)]
fn the_sink_needs_a_pattern() {
    let shell = Shell::new();
    let finished = shell
        .command("gst-launch-1.0 -q videotestsrc ! dpxenc ! dpxsequencesink location=one.dpx")
        .finish();
    assert_ne!(finished.saying("`one.dpx` is not a pattern").code, Some(0));
}
