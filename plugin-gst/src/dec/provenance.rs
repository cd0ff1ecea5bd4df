//! What `dpxenc` is told about a decoded frame's file.

use gst_video::VideoColorimetry;

use dpxkit::{Encoder, Orientation, Picture, SignalRange, field};

use super::output::Output;
use super::settings::Settings;
use crate::meta::Provenance;

/// The file's own encoder, less what decoding has made untrue.
pub fn of(
    mut encoder: Encoder,
    picture: &Picture<&[u8]>,
    settings: &Settings,
    output: &Output,
) -> dpxkit::Result<Provenance> {
    let (description, raw) = (&output.description, output.raw);
    if let Some(header) = &mut encoder.header {
        if description.content.is_moved {
            header.set(field::ORIENTATION, Orientation::TopLeft.code())?;
        }
        // A later element's labels and range are stated outright.
        if let Some(index @ 1..) = settings.lone_element() {
            (encoder.transfer, encoder.colorimetric) =
                (header.transfer(index), header.colorimetric(index));
            encoder.range =
                Some(picture.color().range()).filter(|&range| range != SignalRange::Other);
        }
    }
    if description.is_rendered {
        encoder.metadata = None;
    }
    let is_exact = !description.is_rendered
        && raw.model == description.content.model
        && description.content.losses(raw).is_empty();
    let own = &description.colorimetry;
    // So that a guess in the caps is not taken for news, and written into the header.
    let matrix = description.guessed_matrix(raw).unwrap_or(own.matrix());
    Ok(Provenance {
        encoder,
        exact_format: is_exact.then_some(raw.format),
        has_alpha: description.content.has_alpha,
        colorimetry: VideoColorimetry::new(own.range(), matrix, own.transfer(), own.primaries()),
    })
}
