//! `dpxdec`: DPX frames to raw video.

mod choice;
mod description;
mod doubts;
mod imp;
mod output;
mod provenance;
mod settings;

use std::error::Error;

use gst::glib;
use gst::prelude::*;

glib::wrapper! {
    pub struct DpxDec(ObjectSubclass<imp::DpxDec>)
        @extends gst_video::VideoDecoder, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "dpxdec", gst::Rank::PRIMARY, DpxDec::static_type())
}

/// Why a frame gave no picture.
enum Stop {
    Flow(gst::FlowError),
    /// Downstream does not take it.
    Refused(String),
    Bad(Box<dyn Error>),
}

impl<E: Error + 'static> From<E> for Stop {
    fn from(cause: E) -> Self {
        Self::Bad(Box::new(cause))
    }
}
