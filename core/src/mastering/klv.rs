//! HDR items in SMPTE ST 336 key-length-value coding.

use super::{Chromaticity, Found};

const ELEMENT: [u8; 7] = [0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01];
const UNIVERSAL_SET: [u8; 6] = [0x06, 0x0e, 0x2b, 0x34, 0x02, 0x01];

pub(super) fn read(mut bytes: &[u8]) -> Found {
    let mut found = Found::default();
    while let Some((key, length, rest)) = key_and_length(bytes) {
        // A universal set's value is more items, so reading simply goes on inside it.
        if key.starts_with(&UNIVERSAL_SET) {
            bytes = rest;
            continue;
        }
        let Some((value, rest)) = rest.split_at_checked(length) else {
            break;
        };
        if key.starts_with(&ELEMENT) {
            // The byte between is the register's version, which is no part of an item's identity.
            take(&mut found, &key[8..], value);
        }
        bytes = rest;
    }
    found
}

fn key_and_length(bytes: &[u8]) -> Option<(&[u8; 16], usize, &[u8])> {
    let (key, rest) = bytes.split_first_chunk()?;
    let (&first, rest) = rest.split_first()?;
    if first < 0x80 {
        return Some((key, first.into(), rest));
    }
    let (digits, rest) = rest.split_at_checked(usize::from(first & 0x7f))?;
    let length = digits
        .iter()
        .try_fold(0usize, |length, &digit| length.checked_mul(256)?.checked_add(digit.into()))?;
    Some((key, length, rest))
}

fn take(found: &mut Found, item: &[u8], value: &[u8]) {
    let long = value.try_into().ok().map(u32::from_be_bytes);
    let short = value.try_into().ok().map(u16::from_be_bytes);
    match item {
        [0x04, 0x20, 0x04, 0x01, 0x01, 1, 0, 0] if value.len() == 12 => {
            found.primaries = value.chunks(4).filter_map(chromaticity).collect();
        }
        [0x04, 0x20, 0x04, 0x01, 0x01, 2, 0, 0] => found.white_point = chromaticity(value),
        [0x04, 0x20, 0x04, 0x01, 0x01, 3, 0, 0] => found.max_luminance = long,
        [0x04, 0x20, 0x04, 0x01, 0x01, 4, 0, 0] => found.min_luminance = long,
        // Apple's private items, which MXF files use for want of public ones.
        [0x0e, 0x20, 0x04, 0x01, 0x05, 0x03, 0x01, 1] => found.max_pixel = short,
        [0x0e, 0x20, 0x04, 0x01, 0x05, 0x03, 0x01, 2] => found.max_frame_average = short,
        _ => {}
    }
}

fn chromaticity(bytes: &[u8]) -> Option<Chromaticity> {
    let [a, b, c, d] = bytes.try_into().ok()?;
    Some([u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])])
}
