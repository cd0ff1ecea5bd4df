//! The elements that hold frames: how many, and what becomes of them when a later element fails.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gst::Buffer;
use gst::prelude::*;

use crate::frames;
use crate::host::{self, assert_says, complaints, output_caps};

/// An element, the caps of its input, and six buffers for it.
fn holders() -> [(&'static str, gst::Caps, Vec<Buffer>); 4] {
    host::init();
    let through = |element, caps: &gst::Caps, input: &[Buffer]| {
        let (mut harness, _bus) = host::harness(element);
        harness.set_src_caps(caps.clone());
        input.iter().for_each(|buffer| assert!(harness.push(buffer.clone()).is_ok()));
        harness.push_event(gst::event::Eos::new());
        (output_caps(&harness).into(), std::iter::from_fn(|| harness.try_pull()).collect())
    };
    let bytes: gst::Caps = "image/x-dpx,parsed=false".parse().unwrap();
    let files: Vec<_> = (0..6).map(|number| Buffer::from_slice(frames::plain(number))).collect();
    let (raw, pictures): (gst::Caps, Vec<_>) = through("dpxdec", &bytes, &files);
    let (coded, packets) = through("dpxffv1enc", &raw, &pictures);
    [
        ("dpxparse", bytes.clone(), files.clone()),
        ("dpxdec", bytes, files),
        ("dpxffv1enc threads=8", raw, pictures),
        ("dpxffv1dec threads=8", coded, packets),
    ]
}

#[test]
fn a_refused_frame_is_reported_and_no_later_one_takes_its_place() {
    for (element, caps, input) in holders() {
        for refused in [2, 5] {
            let (mut harness, bus) = host::harness(element);
            harness.set_src_caps(caps.clone());
            let (pad, count) = (harness.sinkpad().unwrap(), AtomicUsize::new(0));
            pad.add_probe(gst::PadProbeType::BUFFER, move |_, info| {
                if count.fetch_add(1, Relaxed) != refused {
                    return gst::PadProbeReturn::Ok;
                }
                info.flow_res = Err(gst::FlowError::NotNegotiated);
                gst::PadProbeReturn::Handled
            });
            // As a source does, which also reports an error that comes back to it.
            let sent = input.iter().try_for_each(|buffer| harness.push(buffer.clone()).map(drop));
            harness.push_event(gst::event::Eos::new());
            if sent.is_ok() {
                assert_says(&complaints(&bus), &["error", &format!("frame {refused}"), "refuses"]);
            }
            assert_eq!(harness.buffers_received() as usize, refused, "{element}");
        }
    }
}

#[test]
fn the_first_picture_comes_without_a_second_packet() {
    let [.., (element, caps, packets)] = holders();
    let (mut harness, _bus) = host::harness(element);
    harness.set_src_caps(caps);
    harness.push(packets[0].clone()).unwrap();
    assert_eq!(harness.try_pull().map(|picture| host::number(&picture)), Some(0));
}

/// Otherwise a pipeline that takes picture and sound from one file to another stalls.
#[test]
fn a_decoder_and_an_encoder_hold_less_than_a_queue_however_many_cores_there_are() {
    let held = holders().into_iter().skip(2).map(|(element, caps, input)| {
        let (mut harness, _bus) = host::harness(&element.replace("threads=8", "threads=64"));
        harness.set_src_caps(caps);
        harness.push(input[0].clone()).unwrap();
        harness.query_latency().unwrap()
    });
    let held: gst::ClockTime = held.sum();
    assert!(held > frames::time(2) && held < gst::ClockTime::SECOND, "{held}");
}
