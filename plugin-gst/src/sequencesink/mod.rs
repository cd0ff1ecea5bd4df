//! `dpxsequencesink`: each frame becomes a numbered file, whole or not at all.

mod imp;

use gst::glib;
use gst::prelude::*;

glib::wrapper! {
    pub struct DpxSequenceSink(ObjectSubclass<imp::DpxSequenceSink>)
        @extends gst_base::BaseSink, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let type_ = DpxSequenceSink::static_type();
    gst::Element::register(Some(plugin), "dpxsequencesink", gst::Rank::NONE, type_)
}
