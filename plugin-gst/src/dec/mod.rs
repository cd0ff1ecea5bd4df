//! `dpxdec`: DPX frames to raw video.

mod choice;
mod imp;
mod output;

use gst::glib;
use gst::prelude::*;

/// What the decoded values stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstDpxLook")]
pub enum Look {
    #[default]
    #[enum_value(name = "The file's own code values", nick = "codes")]
    Codes,
    #[enum_value(name = "An sRGB rendering, by the header's curve", nick = "display")]
    Display,
    #[enum_value(
        name = "An sRGB rendering of printing density, whatever the header says",
        nick = "display-log"
    )]
    DisplayLog,
}

glib::wrapper! {
    pub struct DpxDec(ObjectSubclass<imp::DpxDec>)
        @extends gst_video::VideoDecoder, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "dpxdec", gst::Rank::PRIMARY, DpxDec::static_type())
}
