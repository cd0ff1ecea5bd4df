//! The new file's header: its structure, and whatever is still true of the old one.

use super::losses::Losses;
use super::plan::Element;
use super::{Encoder, levels};
use crate::color::ColorModel;
use crate::header::field::{self, Field, Kind, Section};
use crate::header::{Colorimetric, Header, Orientation, Siting, Transfer, Version, is_filler};
use crate::layout::{Subsampling, run_on_vendor_field};

pub(super) fn header(
    encoder: &Encoder,
    version: Version,
    size: (u32, u32),
    elements: &[Element],
    losses: &mut Losses,
) -> Header {
    let blank = Header::new();
    let old = encoder.header.as_ref().unwrap_or(&blank);
    let mut new = Header::blank(version, encoder.byte_order);
    for field in Field::all().filter(|field| field.section() != Section::Element) {
        if !old.has(field) {
            carry_private_bytes(old, field, &mut new, losses);
        } else if !field.is_structural() {
            copy(old, field, &mut new, field);
        }
    }
    if version < Version::V2
        && [field::SCANNED_WIDTH, field::SCANNED_HEIGHT]
            .iter()
            .any(|&size| old.real(size) > Some(0.0))
    {
        losses.add(format!("{version} has no field for the scanned size"));
    }
    carry_television(old, &mut new, losses);
    new.put(field::DITTO_KEY, old.integer(field::DITTO_KEY).filter(|&key| key == 0).unwrap_or(1));
    new.put(field::GENERIC_SIZE, Header::GENERIC_SIZE as u32);
    new.put(field::INDUSTRY_SIZE, (Header::SIZE - Header::GENERIC_SIZE) as u32);
    new.put(field::ORIENTATION, old.orientation().unwrap_or(Orientation::TopLeft).code());
    new.put(field::ELEMENT_COUNT, elements.len() as u32);
    new.put(field::WIDTH, size.0);
    new.put(field::HEIGHT, size.1);
    let mut sitings = u32::MAX;
    for element in elements {
        describe(encoder, old, element, &mut new, losses);
        let subsampling = element.layout.descriptor.subsampling();
        let siting = element.origin.color.siting.filter(|_| subsampling != Subsampling::None);
        let shift = 4 * element.layout.index;
        sitings = sitings & !(0xf << shift) | siting.map_or(0, Siting::code) << shift;
        if version < Version::V2Hdr
            && matches!(siting, Some(Siting::BetweenColumns | Siting::Centered))
        {
            losses.add(format!("{version} has no field for the siting of the colour differences"));
        }
    }
    if version >= Version::V2Hdr {
        new.put(field::SITING, sitings);
        new.put(field::DIRECTION, elements[0].layout.direction().code());
    }
    if let Some(field) = run_on_vendor_field(&new).filter(|_| elements[0].layout.could_run_on()) {
        losses.add(format!("FFmpeg will misread the new file, since by its {field} it takes lines to run on; change that field"));
    }
    new
}

/// Copies a field's value, whatever the two byte orders, leaving out junk after a text's end.
fn copy(old: &Header, from: Field, new: &mut Header, to: Field) {
    let (Some(raw), Some(_), true) = (old.raw(from), old.get(from), new.has(to)) else { return };
    let respelled =
        old.date(from).filter(|_| from.kind() == Kind::Date && old.edition() != new.edition());
    if respelled.is_some_and(|date| new.set_date(to, &date).is_ok()) {
        return;
    }
    match from.kind() {
        Kind::Text | Kind::Date => {
            let len = raw.iter().position(|&byte| byte == 0).unwrap_or(raw.len());
            let len = raw[..len].iter().rposition(|&byte| byte != 0xff).map_or(0, |last| last + 1);
            new.put_bytes(to, &raw[..len]);
        }
        Kind::Reserved if from == field::ALIGNMENT => {}
        Kind::Reserved => new.put_bytes(to, raw),
        _ => old.bits(from).into_iter().for_each(|bits| new.put(to, bits)),
    }
}

/// Vendors keep data in bytes that their edition reserves and a later one defines.
fn carry_private_bytes(old: &Header, field: Field, new: &mut Header, losses: &mut Losses) {
    let Some(bytes) = old.as_bytes().get(field.range()) else { return };
    if bytes.iter().all(is_filler) {
        return;
    }
    match new.has(field) {
        true => losses.add(format!(
            "private data at byte {} gives way to {}'s {field}",
            field.offset(),
            new.edition()
        )),
        false => new.put_bytes(field, bytes),
    }
}

/// Brings over the fields whose meaning depends on the edition.
fn carry_television(old: &Header, new: &mut Header, losses: &mut Losses) {
    let version = new.edition();
    if version >= Version::V2Hdr && old.edition() < version && new.bits(field::TIMECODE).is_some() {
        new.put(field::TIMECODE_TYPE, 0);
    }
    if let Some(timecode) = old.timecode().filter(|&timecode| new.timecode() != Some(timecode))
        && new.set_timecode(timecode).is_err()
    {
        new.clear(field::TIMECODE);
        losses.add(format!("{version} cannot hold the time code {timecode}"));
    }
    match (old.integer(field::VIDEO_SIGNAL), old.edition(), version) {
        (Some(151), Version::V1, Version::V2 | Version::V2Hdr) => new.put(field::VIDEO_SIGNAL, 153),
        (Some(153), _, Version::V1) => new.put(field::VIDEO_SIGNAL, 151),
        (Some(250), _, Version::V1 | Version::V2) => {
            new.clear(field::VIDEO_SIGNAL);
            losses.add(format!("{version} has no video identification code"));
        }
        _ => {}
    }
}

fn describe(
    encoder: &Encoder,
    old: &Header,
    element: &Element,
    new: &mut Header,
    losses: &mut Losses,
) {
    let (layout, origin) = (&element.layout, &element.origin);
    // Planes that stay planes keep their own fields; anything else takes the main element's.
    let is_same = |&index: &usize| {
        origin.descriptors.len() > 1 && old.descriptor(index) == Some(layout.descriptor)
    };
    let own = (0..field::MAX_ELEMENTS).find(is_same);
    let source = own.unwrap_or(origin.element);
    if own.is_some() || (origin.descriptors.len() == 1 && !element.is_separate_alpha()) {
        copy(old, field::DESCRIPTION.of(source), new, field::DESCRIPTION.of(layout.index));
    }
    let [transfer, colorimetric] = labels(encoder, old, source, element, new.edition(), losses);
    let structure = [
        (field::SIGN, layout.signed.into()),
        (field::DESCRIPTOR, layout.descriptor.0.into()),
        (field::TRANSFER, transfer.into()),
        (field::COLORIMETRIC, colorimetric.into()),
        (field::DEPTH, layout.depth().into()),
        (field::PACKING, layout.packing().code()),
        (field::ENCODING, layout.rle.into()),
        (field::LINE_PADDING, encoder.line_padding),
        (field::IMAGE_PADDING, encoder.image_padding),
    ];
    structure.into_iter().for_each(|(field, bits)| new.put(field.of(layout.index), bits));
    levels::carry(encoder, old, source, element, new);
}

/// The transfer and colorimetric codes.
fn labels(
    encoder: &Encoder,
    old: &Header,
    source: usize,
    element: &Element,
    version: Version,
    losses: &mut Losses,
) -> [u8; 2] {
    let transfer = encoder.transfer.or(old.transfer(source)).map(|code| (code.0, code.since()));
    let colorimetric =
        encoder.colorimetric.or(old.colorimetric(source)).map(|code| (code.0, code.since()));
    let crosses_v1 =
        encoder.header.is_some() && (old.edition() == Version::V1) != (version == Version::V1);
    let labels =
        [("transfer", transfer), ("colorimetric", colorimetric)].map(|(name, label)| match label {
            Some((code, Some(since))) if since <= version => {
                if code == 5 && crosses_v1 {
                    losses.add(format!("{name} code 5 means SMPTE 240M in V1.0 and 274M after it"));
                }
                code
            }
            Some((code, _)) => {
                losses.add(format!(
                    "{version} has no {name} code {code}; it is written as user defined"
                ));
                0
            }
            None => 0,
        });
    // Readers need to be told which matrix made the YCbCr, and some look only at the transfer.
    let becomes_ycbcr =
        element.origin.shape.model != ColorModel::YCbCr && element.shape.model == ColorModel::YCbCr;
    match labels {
        [0, 0] if becomes_ycbcr && element.origin.color.curve.is_none() => {
            [Transfer::BT709.0, Colorimetric::BT709.0]
        }
        _ => labels,
    }
}
