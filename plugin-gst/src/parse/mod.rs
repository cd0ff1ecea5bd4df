//! `dpxparse`: DPX bytes in chunks of any size become one timed buffer for each frame.

mod imp;

use gst::glib;
use gst::prelude::*;

glib::wrapper! {
    pub struct DpxParse(ObjectSubclass<imp::DpxParse>)
        @extends gst_base::BaseParse, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let rank = gst::Rank::PRIMARY + 1;
    gst::Element::register(Some(plugin), "dpxparse", rank, DpxParse::static_type())
}
