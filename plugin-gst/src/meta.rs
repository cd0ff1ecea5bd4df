//! What travels with a buffer from one of these elements to another.

use std::sync::Arc;

use gst::glib;
use gst::meta::CustomMeta;

use dpxkit::Encoder;

const LOCATION: &str = "GstDpxLocationMeta";
const PROVENANCE: &str = "GstDpxProvenanceMeta";

/// What `dpxdec` knows about a frame's file, so that `dpxenc` can write it again.
pub struct Provenance {
    /// Writes as that file was written, with its header and sections.
    pub encoder: Encoder,
    /// The format that holds the file's code values, if the frame left the decoder with them.
    pub exact_format: Option<gst_video::VideoFormat>,
    pub has_alpha: bool,
    /// What the header's colour codes come to in GStreamer's terms.
    pub colorimetry: gst_video::VideoColorimetry,
}

#[derive(Clone, glib::SharedBoxed)]
#[shared_boxed_type(name = "GstDpxProvenance")]
struct Shared(Arc<Provenance>);

/// With no tags, a meta is copied by every filter, whatever it does to the pixels.
pub fn register() {
    for name in [LOCATION, PROVENANCE] {
        if !CustomMeta::is_registered(name) {
            CustomMeta::register(name, &[]);
        }
    }
}

pub fn set_location(buffer: &mut gst::BufferRef, location: &str) {
    if let Ok(mut meta) = CustomMeta::add(buffer, LOCATION) {
        meta.mut_structure().set("location", location);
    }
}

pub fn location(buffer: &gst::BufferRef) -> Option<String> {
    CustomMeta::from_buffer(buffer, LOCATION).ok()?.structure().get("location").ok()
}

pub fn set_provenance(buffer: &mut gst::BufferRef, provenance: Provenance) {
    if let Ok(mut meta) = CustomMeta::add(buffer, PROVENANCE) {
        meta.mut_structure().set("provenance", Shared(Arc::new(provenance)));
    }
}

pub fn provenance(buffer: &gst::BufferRef) -> Option<Arc<Provenance>> {
    let meta = CustomMeta::from_buffer(buffer, PROVENANCE).ok()?;
    meta.structure().get("provenance").ok().map(|Shared(provenance)| provenance)
}
