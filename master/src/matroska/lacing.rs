//! Several packets in one block (section 10.3), which is how mkvmerge stores sound.

use std::ops::Range;

use crate::ebml;

/// The bits of a block's flags that say how it is laced.
pub const FLAG_BITS: u8 = 0b110;
const XIPH: u8 = 0b010;
const FIXED_SIZE: u8 = 0b100;
const EBML: u8 = 0b110;

/// No table of 256 packets of sound is longer.
pub const MAX_TABLE_LEN: u64 = 1 << 20;

/// Where each packet lies in the `len` bytes after a laced block's header, which begin with `start`.
pub fn packets(lacing: u8, start: &[u8], len: u64) -> Option<Vec<Range<u64>>> {
    let (&sized_count, mut rest) = start.split_first()?;
    // A few bytes must not stand for a long list of packets, and no real one is so small.
    if len < 8 * u64::from(sized_count) {
        return None;
    }
    let mut sizes: Vec<u64> = Vec::new();
    for _ in 0..sized_count {
        sizes.push(match (lacing, sizes.last()) {
            (XIPH, _) => {
                let last = rest.iter().position(|&byte| byte < 255)?;
                rest.split_off(..=last)?.iter().map(|&byte| u64::from(byte)).sum()
            }
            (EBML, None) => ebml::take_vint(&mut rest)?,
            (EBML, Some(previous)) => {
                let before = rest.len();
                let biased = ebml::take_vint(&mut rest)?;
                let bias = (1 << (7 * (before - rest.len()) - 1)) - 1;
                previous.checked_add(biased)?.checked_sub(bias)?
            }
            _ => (len - 1) / (u64::from(sized_count) + 1),
        });
    }
    let (mut packets, mut at) = (Vec::new(), (start.len() - rest.len()) as u64);
    for &size in &sizes {
        packets.push(at..at.checked_add(size).filter(|&end| end <= len)?);
        at += size;
    }
    let is_uneven = lacing == FIXED_SIZE && sizes.first().is_some_and(|&size| size != len - at);
    packets.push(at..len);
    (!is_uneven).then_some(packets)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The examples of sections 10.3.2 to 10.3.4.
    #[test]
    fn packets_of_800_500_and_1000_bytes_are_found() {
        let sizes = |lacing, table: &[u8], data_len: u64| {
            let found = packets(lacing, table, table.len() as u64 + data_len)?;
            assert_eq!(found[0].start, table.len() as u64);
            Some(found.iter().map(|packet| packet.end - packet.start).collect::<Vec<_>>())
        };
        let (xiph, ebml) = ([2, 255, 255, 255, 0x23, 255, 0xF5], [2, 0x43, 0x20, 0x5E, 0xD3]);
        assert_eq!(sizes(XIPH, &xiph, 2300).unwrap(), [800, 500, 1000]);
        assert_eq!(sizes(EBML, &ebml, 2300).unwrap(), [800, 500, 1000]);
        assert_eq!(sizes(FIXED_SIZE, &[2], 2400).unwrap(), [800; 3]);
        assert_eq!(sizes(XIPH, &xiph, 1299), None);
        assert_eq!(sizes(EBML, &ebml[..4], 2300), None);
        assert_eq!(sizes(FIXED_SIZE, &[2], 2401), None);
        assert_eq!(sizes(FIXED_SIZE, &[255], 256), None);
    }
}
