//! Whether upstream sends one frame in each buffer.

/// The caps' `parsed` field decides. Without it, a source that knows about time knows about frames.
pub fn is_framed(sink_pad: &gst::Pad, segment: &gst::Segment) -> bool {
    use gst::prelude::*;

    sink_pad
        .current_caps()
        .and_then(|caps| caps.structure(0)?.get("parsed").ok())
        .unwrap_or(segment.format() == gst::Format::Time)
}
