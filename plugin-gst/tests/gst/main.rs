//! Each element under a harness, then whole pipelines under `gst-launch-1.0`, judged by FFmpeg.

mod corpus;
mod dec;
mod enc;
mod ffv1;
mod frames;
mod held_frames;
mod host;
mod looks;
mod manual;
mod masters;
mod memcheck;
mod muxing;
mod parse;
mod pictures;
mod players;
mod refusals;
mod released;
mod round_trip;
mod sequencesink;
mod sequencesrc;
mod sounds;
mod tools;
