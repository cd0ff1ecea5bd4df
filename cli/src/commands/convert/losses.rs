//! What is lost when a picture leaves its file as grey or RGB pixels.

use dpxkit::field::{Field, Kind};
use dpxkit::{ColorModel, Look, Picture, Reader, Source};

pub const CLIPPED: &str = "values outside 0 to 1 are clipped";

/// The sentences whose conditions hold.
pub fn those<const N: usize>(candidates: [(bool, &str); N]) -> impl Iterator<Item = String> {
    candidates.into_iter().filter(|(applies, _)| *applies).map(|(_, loss)| loss.to_owned())
}

/// The losses of decoding `picture` with this look, for storing at `depth`.
pub fn of_decoding<S: Source>(
    reader: &Reader<S>,
    picture: &Picture<'_, S>,
    look: Look,
    depth: u8,
) -> Vec<String> {
    let elements = reader.layout().map_or(&[][..], |layout| layout.elements());
    let mut losses: Vec<String> = elements
        .iter()
        .filter(|element| picture.elements().all(|used| used.index() != element.index()))
        .map(|element| format!("element {} is left out", element.index() + 1))
        .collect();
    losses.extend(
        picture.components().iter().skip(4).map(|it| format!("component {it} is left out")),
    );

    let (bits, is_clipped) = (picture.depth(), depth <= 16);
    losses.extend(those([
        (picture.model() == ColorModel::YCbCr, "converting YCbCr to RGB changes the code values"),
        (
            look == Look::Codes && bits > depth,
            &format!("{bits}-bit values are narrowed to {depth} bits"),
        ),
        (look == Look::Codes && bits > 16 && is_clipped, CLIPPED),
        (
            look == Look::Linear && is_clipped,
            "light above 1.0 is clipped; float samples would hold it",
        ),
    ]));
    losses
}

/// Whether the file says anything of itself beyond how to read its pixels.
pub fn has_metadata<S: Source>(reader: &Reader<S>) -> bool {
    let header = reader.header();
    let is_text = |field: &Field| matches!(field.kind(), Kind::Text | Kind::Date);
    let has_sections = reader.layout().is_ok_and(|layout| {
        layout.user_data_range().is_some() || layout.metadata_range().is_some()
    });
    Field::all().filter(is_text).any(|field| !field.is_structural() && header.get(field).is_some())
        || header.timecode().is_some()
        || header.frame_rate().is_some()
        || header.pixel_aspect().is_some_and(|aspect| aspect != (1, 1))
        || has_sections
}
