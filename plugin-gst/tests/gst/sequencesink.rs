//! `dpxsequencesink`.

use std::path::Path;

use gst::Buffer;

use crate::frames;
use crate::host::{self, assert_says, complaints};

const DPX: &str = "image/x-dpx,parsed=true";

fn sink(folder: &Path, rest: &str) -> (gst_check::Harness, gst::Bus) {
    let (mut harness, bus) = host::harness(&format!(
        "dpxsequencesink async=false location=\"{}/o_####.dpx\" {rest}",
        folder.display()
    ));
    harness.set_src_caps_str(DPX);
    (harness, bus)
}

/// Hidden files too.
pub fn names(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn numbers_go_on_through_a_flush_and_new_caps() {
    let scratch = dpxkit_tests::scratch();
    let folder = scratch.path().join("new/reel");
    let (mut harness, _bus) = sink(&folder, "start-number=99");
    harness.push(Buffer::from_slice(frames::plain(0))).unwrap();
    host::flush(&mut harness, &host::time_segment());
    harness.set_src_caps_str(&format!("{DPX},width=10"));
    harness.push(Buffer::from_slice(frames::plain(1))).unwrap();
    assert_eq!(names(&folder), ["o_0099.dpx", "o_0100.dpx"]);
    assert!(std::fs::read(folder.join("o_0100.dpx")).unwrap() == frames::plain(1));
}

#[test]
fn a_file_is_replaced_only_on_request() {
    let folder = dpxkit_tests::scratch();
    let first = || std::fs::read(folder.path().join("o_0000.dpx")).unwrap();
    let (mut harness, bus) = sink(folder.path(), "");
    harness.push(Buffer::from_slice(frames::plain(0))).unwrap();
    host::restart(&mut harness, DPX);
    assert!(harness.push(Buffer::from_slice(frames::plain(1))).is_err());
    assert_says(&complaints(&bus), &["o_0000.dpx", "exists", "overwrite=true"]);
    assert!(first() == frames::plain(0));

    sink(folder.path(), "overwrite=true").0.push(Buffer::from_slice(frames::plain(2))).unwrap();
    assert!(first() == frames::plain(2));
    assert_eq!(names(folder.path()), ["o_0000.dpx"]);
}

#[test]
fn less_or_more_than_one_frame_is_not_written() {
    let (part, two) = (frames::plain(0)[..4096].to_vec(), frames::plain(0).repeat(2));
    for (bytes, cause) in [(part, "not a whole frame"), (two, "several frames")] {
        let folder = dpxkit_tests::scratch();
        let (mut harness, bus) = sink(folder.path(), "");
        assert!(harness.push(Buffer::from_slice(bytes)).is_err());
        assert_says(&complaints(&bus), &["o_0000.dpx", cause]);
        assert_eq!(names(folder.path()), [""; 0]);
    }
}

#[test]
fn no_frame_takes_the_number_of_one_that_could_not_be_written() {
    let folder = dpxkit_tests::scratch();
    let (mut harness, _bus) = sink(folder.path(), "");
    assert!(harness.push(Buffer::from_slice(frames::plain(0)[..4096].to_vec())).is_err());
    assert!(harness.push(Buffer::from_slice(frames::plain(1))).is_err());
    assert_eq!(names(folder.path()), [""; 0]);
}
