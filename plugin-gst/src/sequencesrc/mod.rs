//! `dpxsequencesrc`: a folder of DPX files as a seekable stream.

mod imp;
mod load;
mod read_ahead;
mod reel;
mod uri;

use gst::glib;
use gst::prelude::*;

/// What stands in for a frame whose file is not there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstDpxMissing")]
pub enum Missing {
    #[default]
    #[enum_value(name = "Stop with an error that names the frame", nick = "error")]
    Error,
    #[enum_value(name = "Repeat the frame before it", nick = "hold")]
    Hold,
    #[enum_value(name = "Fill in a black frame", nick = "black")]
    Black,
}

glib::wrapper! {
    pub struct DpxSequenceSrc(ObjectSubclass<imp::DpxSequenceSrc>)
        @extends gst_base::PushSrc, gst_base::BaseSrc, gst::Element, gst::Object,
        @implements gst::URIHandler;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let type_ = DpxSequenceSrc::static_type();
    gst::Element::register(Some(plugin), "dpxsequencesrc", gst::Rank::PRIMARY, type_)
}
