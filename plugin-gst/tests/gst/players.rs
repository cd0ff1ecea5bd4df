//! The elements as players and editors plug them in by themselves.

use gst::prelude::*;

use dpxkit_tests::test_needs;

use crate::tools::Shell;
use crate::{frames, host};

#[test]
fn playbin3_loops_with_segment_seeks() {
    host::init();
    let folder = frames::reel(0..6);
    let (count, counted) = std::sync::mpsc::channel();
    let sink = gst::parse::launch("fakesink signal-handoffs=true sync=false").unwrap();
    sink.connect("handoff", false, move |_| count.send(()).ok().and(None));
    let playbin = gst::ElementFactory::make("playbin3")
        .property("uri", format!("dpx://{}", folder.path().display()))
        .property("video-sink", &sink)
        .build()
        .unwrap();
    let patience = gst::ClockTime::from_seconds(60);
    // A seek without a flush deadlocks any pipeline whose change of state is still pending.
    let reach = |state| {
        playbin.set_state(state).unwrap();
        let error = || playbin.bus().unwrap().pop_filtered(&[gst::MessageType::Error]);
        assert_eq!(playbin.state(patience).1, state, "{:?}", error());
    };
    // playbin3 1.22 starts its source before its decoder, and with any source it stalls for good
    // if a busy machine pauses it between the two.
    for _ in 0..3 {
        playbin.set_state(gst::State::Paused).unwrap();
        if playbin.state(patience / 6).0 != Ok(gst::StateChangeSuccess::Async) {
            break;
        }
        playbin.set_state(gst::State::Null).unwrap();
    }
    reach(gst::State::Paused);

    let seek = |flags| playbin.seek_simple(flags, gst::ClockTime::ZERO).unwrap();
    let awaits = |wanted| {
        let kinds = [wanted, gst::MessageType::Error];
        let message = playbin.bus().unwrap().timed_pop_filtered(patience, &kinds);
        assert_eq!(message.map(|message| message.type_()), Some(wanted));
    };
    seek(gst::SeekFlags::FLUSH | gst::SeekFlags::SEGMENT);
    reach(gst::State::Playing);
    for flags in [gst::SeekFlags::SEGMENT, gst::SeekFlags::SEGMENT, gst::SeekFlags::empty()] {
        awaits(gst::MessageType::SegmentDone);
        seek(flags);
    }
    awaits(gst::MessageType::Eos);
    playbin.set_state(gst::State::Null).unwrap();
    assert_eq!(counted.try_iter().count(), 4 * 6);
}

#[test_needs("gst-discoverer-1.0", "ges-launch-1.0", ffprobe)]
fn one_file_is_a_still_image_and_several_frames_are_a_film() {
    let shell = Shell::new();
    let chart = dpxkit::test_chart(64, 48, 0).unwrap();
    std::fs::write(shell.path("f.dpx"), &chart).unwrap();
    std::fs::write(shell.path("two.dpx"), chart.repeat(2)).unwrap();
    let is_still =
        |name| shell.run(&format!("gst-discoverer-1.0 {name}")).text().contains("(image)");
    assert!(is_still("f.dpx") && !is_still("two.dpx"));

    shell.run(
        "ges-launch-1.0 -t video --video-caps video/x-raw,width=64,height=48,framerate=24/1 \
         +clip f.dpx d=1.0 -o cut.mkv -f video/x-matroska:image/jpeg",
    );
    assert_eq!(shell.probe("-count_frames -show_entries stream=nb_read_frames cut.mkv"), "24");
}
