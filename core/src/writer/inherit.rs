//! The new file's header: its structure, and whatever is still true of the old one.

use super::Encoder;
use super::plan::Element;
use crate::color::{ColorModel, Levels, SignalRange};
use crate::header::field::{self, Field, Kind, Section};
use crate::header::{Colorimetric, Header, Orientation, Transfer, Value, Version};
use crate::layout::{Component, Subsampling};

pub(super) fn header(
    encoder: &Encoder,
    version: Version,
    size: (u32, u32),
    elements: &[Element],
    losses: &mut Vec<String>,
) -> Header {
    let blank = Header::new();
    let old = encoder.header.as_ref().unwrap_or(&blank);
    let mut new = Header::blank(version, encoder.byte_order);
    for field in
        Field::all().filter(|field| !field.is_structural() && field.section() != Section::Element)
    {
        copy(old, field, &mut new, field);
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
        let is_subsampled = element.layout.descriptor.subsampling() != Subsampling::None;
        let siting = element.origin.color.siting.filter(|_| is_subsampled);
        let shift = 4 * element.layout.index;
        sitings = sitings & !(0xf << shift) | siting.map_or(0, |siting| siting.code()) << shift;
        if version < Version::V2Hdr && siting.is_some_and(|siting| siting.code() % 2 == 0) {
            lose(
                losses,
                format!("{version} has no field for the siting of the colour differences"),
            );
        }
    }
    if version >= Version::V2Hdr {
        new.put(field::SITING, sitings);
        new.put(field::DIRECTION, elements[0].layout.direction().code());
    }
    for level in [field::BLACK_LEVEL, field::WHITE_LEVEL] {
        let described = old.real(level).filter(|_| keeps_codes(encoder, old, &elements[0]));
        match described.and_then(|code| rescaled(old, &elements[0], code)) {
            Some(code) => new.put(level, code.to_bits()),
            None => new.clear(level),
        }
    }
    new
}

fn lose(losses: &mut Vec<String>, loss: String) {
    if !losses.contains(&loss) {
        losses.push(loss);
    }
}

/// Copies a field's value, whatever the two byte orders, leaving out junk after a text's end.
fn copy(old: &Header, from: Field, new: &mut Header, to: Field) {
    let (Some(raw), Some(_), true) = (old.raw(from), old.get(from), new.has(to)) else { return };
    match from.kind() {
        Kind::Date
            if old.edition() != new.edition()
                && let Some(date) = old.date(from)
                && new.set_date(to, &date).is_ok() => {}
        Kind::Text | Kind::Date => {
            let len = raw.iter().position(|&byte| byte == 0).unwrap_or(raw.len());
            let len = raw[..len].iter().rposition(|&byte| byte != 0xff).map_or(0, |last| last + 1);
            new.put_bytes(to, &raw[..len]);
        }
        // A vendor's private numbers would be misread in another byte order.
        Kind::Reserved if from == field::ALIGNMENT || old.byte_order() != new.byte_order() => {}
        Kind::Reserved => new.put_bytes(to, raw),
        _ => old.bits(from).into_iter().for_each(|bits| new.put(to, bits)),
    }
}

/// Brings over the fields whose meaning depends on the edition.
fn carry_television(old: &Header, new: &mut Header, losses: &mut Vec<String>) {
    let version = new.edition();
    if version >= Version::V2Hdr && old.edition() < version && new.bits(field::TIMECODE).is_some() {
        new.put(field::TIMECODE_TYPE, 0);
    }
    if let Some(timecode) = old.timecode().filter(|&timecode| new.timecode() != Some(timecode))
        && new.set_timecode(timecode).is_err()
    {
        new.clear(field::TIMECODE);
        lose(losses, format!("{version} cannot hold the time code {timecode}"));
    }
    match (old.integer(field::VIDEO_SIGNAL), old.edition(), version) {
        (Some(151), Version::V1, Version::V2 | Version::V2Hdr) => new.put(field::VIDEO_SIGNAL, 153),
        (Some(153), _, Version::V1) => new.put(field::VIDEO_SIGNAL, 151),
        (Some(250), _, Version::V1 | Version::V2) => {
            new.clear(field::VIDEO_SIGNAL);
            lose(losses, format!("{version} has no video identification code"));
        }
        _ => {}
    }
}

/// Whether the old header's code values still describe the element, once rescaled.
fn keeps_codes(encoder: &Encoder, old: &Header, element: &Element) -> bool {
    let described = old
        .descriptor(element.origin.element)
        .map(|code| ColorModel::of(code.components().iter().copied()));
    let was_converted = matches!(
        (described, element.origin.shape.model),
        (Some(ColorModel::YCbCr), ColorModel::Rgb) | (Some(ColorModel::Rgb), ColorModel::YCbCr)
    ) && element.origin.components.iter().all(|(role, stored)| role == stored);
    let was_signed = old.integer(field::SIGN.of(element.origin.element)) == Some(1);
    encoder.range.is_none()
        && !element.is_converted()
        && !was_converted
        && was_signed == element.layout.signed
}

/// A code value of the old header, moved to the element's depth as its datums are.
fn rescaled(old: &Header, element: &Element, code: f32) -> Option<f32> {
    let to = u32::from(element.layout.depth());
    let from = old
        .integer(field::DEPTH.of(element.origin.element))
        .filter(|depth| (1..=64).contains(depth))
        .unwrap_or(to);
    let largest = |depth: u32| if depth > 16 { 1.0 } else { ((1u32 << depth) - 1) as f32 };
    if from == to {
        return Some(code);
    }
    if !(0.0..=largest(from)).contains(&code) || element.layout.signed {
        return None;
    }
    Some(match (from, to) {
        (_, 17..) => code / largest(from),
        (17.., _) | (1, _) => (code * largest(to)).round(),
        _ => {
            let top = (code as u32) << (16 - from);
            ((top | if element.origin.video_levels { 0 } else { top >> from }) >> (16 - to)) as f32
        }
    })
}

fn describe(
    encoder: &Encoder,
    old: &Header,
    element: &Element,
    new: &mut Header,
    losses: &mut Vec<String>,
) {
    let (layout, source, version) = (&element.layout, element.origin.element, new.edition());
    let mut labels = [
        (
            field::TRANSFER,
            encoder.transfer.or(old.transfer(source)).map(|code| (code.0, code.since())),
        ),
        (
            field::COLORIMETRIC,
            encoder.colorimetric.or(old.colorimetric(source)).map(|code| (code.0, code.since())),
        ),
    ]
    .map(|(field, label)| match label {
        Some((code, Some(since))) if since <= version => {
            if code == 5
                && (old.edition() == Version::V1) != (version == Version::V1)
                && encoder.header.is_some()
            {
                lose(
                    losses,
                    format!("{} code 5 means SMPTE 240M in V1.0 and 274M after it", field.name()),
                );
            }
            code
        }
        Some((code, _)) => {
            lose(
                losses,
                format!(
                    "{version} has no {} code {code}; it is written as user defined",
                    field.name()
                ),
            );
            0
        }
        None => 0,
    });
    // Readers need to be told which matrix made the YCbCr.
    if labels == [0, 0]
        && element.is_converted()
        && element.origin.shape.model != ColorModel::YCbCr
        && element.shape.model == ColorModel::YCbCr
    {
        labels = [Transfer::BT709.0, Colorimetric::BT709.0];
    }
    let structure = [
        (field::SIGN, layout.signed.into()),
        (field::DESCRIPTOR, layout.descriptor.0.into()),
        (field::TRANSFER, labels[0].into()),
        (field::COLORIMETRIC, labels[1].into()),
        (field::DEPTH, layout.depth().into()),
        (field::PACKING, layout.packing().code()),
        (field::ENCODING, layout.rle.into()),
        (field::LINE_PADDING, encoder.line_padding),
        (field::IMAGE_PADDING, encoder.image_padding),
    ];
    structure.into_iter().for_each(|(field, bits)| new.put(field.of(layout.index), bits));

    let is_separate_alpha =
        layout.descriptor.components() == [Component::Alpha] && element.origin.components.len() > 1;
    if !is_separate_alpha {
        copy(old, field::DESCRIPTION.of(source), new, field::DESCRIPTION.of(layout.index));
    }
    let kept = kept_reference_codes(encoder, old, element).filter(|_| !is_separate_alpha);
    if kept.is_some() {
        for field in [field::LOW_QUANTITY, field::HIGH_QUANTITY] {
            copy(old, field.of(source), new, field.of(layout.index));
        }
    }
    let codes = kept.unwrap_or_else(|| {
        let depth = layout.depth();
        let levels = match encoder.range.unwrap_or(element.origin.color.range()) {
            _ if is_separate_alpha || depth == 1 => Levels::full(depth),
            _ if element.is_converted() => element.converted_levels(encoder.range),
            SignalRange::Narrow => Levels::narrow(depth),
            SignalRange::Full if element.origin.video_levels && encoder.range.is_none() => {
                Levels::narrow(depth)
            }
            SignalRange::Full => Levels::full(depth),
            SignalRange::Other => element.origin.color.levels,
        };
        let zero = if layout.signed { (1u32 << (depth - 1)) as f32 } else { 0.0 };
        let code = |level: f32| {
            if depth > 16 { level } else { (level * layout.words.largest() as f32).round() - zero }
        };
        [code(levels.black), code(levels.white)]
    });
    for (field, code) in [field::LOW_CODE, field::HIGH_CODE].into_iter().zip(codes) {
        match layout.depth() {
            17.. if version >= Version::V2Hdr => new.put(field.of(layout.index), code.to_bits()),
            17.. if codes != [0.0, 1.0] => {}
            _ => new.put(field.of(layout.index), code as i32 as u32),
        }
    }
}

/// The old reference codes at the new depth, if they were sound and still hold.
fn kept_reference_codes(encoder: &Encoder, old: &Header, element: &Element) -> Option<[f32; 2]> {
    let source = element.origin.element;
    let code = |field: Field| match old.get(field.of(source))? {
        Value::Integer(code) => Some(code as i32 as f32),
        Value::Real(level) => Some(level),
        _ => None,
    };
    let (low, high) = (code(field::LOW_CODE)?, code(field::HIGH_CODE)?);
    let depth = old.integer(field::DEPTH.of(source)).unwrap_or(element.layout.depth().into());
    // The codes of a lesser depth, left in the header, are at most a quarter of this one's.
    let is_sound = low < high
        && (depth > 16 || (high < (1u32 << depth) as f32 && high >= (1u32 << depth) as f32 / 4.0));
    if !is_sound || !keeps_codes(encoder, old, element) {
        return None;
    }
    Some([rescaled(old, element, low)?, rescaled(old, element, high)?])
}
