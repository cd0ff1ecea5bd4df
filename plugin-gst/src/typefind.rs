//! Recognising `image/x-dpx`.

use gst::{TypeFindProbability, glib};

use dpxkit::ByteOrder;

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::TypeFind::register(
        Some(plugin),
        "image/x-dpx",
        gst::Rank::PRIMARY,
        Some("dpx"),
        Some(&crate::caps::dpx()),
        |find| {
            // Certain on the magic number alone: pixels can look like MPEG audio to the other
            // typefinders, and the decoder explains a damaged header better than they do.
            if find.peek(0, 4).and_then(ByteOrder::from_magic).is_some() {
                find.suggest(TypeFindProbability::Maximum, &crate::caps::dpx());
            }
        },
    )
}
