//! The caps of undecoded DPX, and pad templates.

/// Any DPX bytes.
pub fn dpx() -> gst::Caps {
    gst::Caps::new_empty_simple("image/x-dpx")
}

/// One whole frame in each buffer.
pub fn frames(rate: Option<gst::Fraction>) -> gst::Caps {
    gst::Caps::builder("image/x-dpx").field("parsed", true).field_if_some("framerate", rate).build()
}

/// The frame rate in `caps`, unless it is absent or variable.
pub fn rate(caps: &gst::CapsRef) -> Option<gst::Fraction> {
    let rate: gst::Fraction = caps.structure(0)?.get("framerate").ok()?;
    (rate.numer() > 0).then_some(rate)
}

pub fn sink_template(caps: &gst::Caps) -> gst::PadTemplate {
    template("sink", gst::PadDirection::Sink, caps)
}

pub fn src_template(caps: &gst::Caps) -> gst::PadTemplate {
    template("src", gst::PadDirection::Src, caps)
}

fn template(name: &str, direction: gst::PadDirection, caps: &gst::Caps) -> gst::PadTemplate {
    gst::PadTemplate::new(name, direction, gst::PadPresence::Always, caps)
        .expect("the name suits a pad that is always present")
}
