//! The header fields that are also tags.

use gst::tags::{Artist, Copyright, ImageOrientation};

use dpxkit::{Field, Header, Orientation, Printable, field};

/// In the order of the orientations' codes.
const ORIENTATIONS: [&str; 8] = [
    "rotate-0",
    "flip-rotate-0",
    "flip-rotate-180",
    "rotate-180",
    "flip-rotate-270",
    "rotate-90",
    "rotate-270",
    "flip-rotate-90",
];

pub fn from_header(header: &Header, orientation: Orientation) -> gst::TagList {
    let mut list = gst::TagList::new();
    let (tags, mode) = (list.make_mut(), gst::TagMergeMode::Replace);
    tags.add::<ImageOrientation>(&ORIENTATIONS[orientation.code() as usize], mode);
    if let Some(creator) = text(header, field::CREATOR) {
        tags.add::<Artist>(&creator.as_str(), mode);
    }
    if let Some(copyright) = text(header, field::COPYRIGHT) {
        tags.add::<Copyright>(&copyright.as_str(), mode);
    }
    list
}

fn text(header: &Header, field: Field) -> Option<String> {
    let text = Printable(header.text(field)?.trim()).to_string();
    (!text.is_empty()).then_some(text)
}

pub fn orientation(tags: &gst::TagListRef) -> Option<Orientation> {
    let tag = tags.index::<ImageOrientation>(0)?.get();
    Orientation::from_code(ORIENTATIONS.iter().position(|&name| name == tag)? as u32)
}

pub fn texts(tags: &gst::TagListRef) -> impl Iterator<Item = (Field, &str)> {
    let creator = tags.index::<Artist>(0).map(|tag| (field::CREATOR, tag.get()));
    creator.into_iter().chain(tags.index::<Copyright>(0).map(|tag| (field::COPYRIGHT, tag.get())))
}
