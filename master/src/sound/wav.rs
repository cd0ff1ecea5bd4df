//! Where the samples are in a WAV, BWF, RF64 or BW64 file, and what they are.

use super::PcmFormat;
use crate::error::{Error, Result};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xFFFE;

/// What comes before a WAV file's samples.
#[derive(Clone, Debug)]
pub struct WavHeader {
    pub format: PcmFormat,
    /// The speakers that its channels are for, one bit for each. 0 if it does not say.
    pub channel_mask: u32,
    pub len: usize,
    /// The bytes of samples that it announces. `None` if they run to the end of the file.
    pub data_len: Option<u64>,
    /// What RAWcooked could not restore about it.
    pub not_for_rawcooked: Option<&'static str>,
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl WavHeader {
    /// Reads the start of a file. `None` if more of it is needed.
    pub fn parse(start: &[u8]) -> Result<Option<Self>> {
        let Some(riff) = start.get(..12) else { return Ok(None) };
        if !matches!(&riff[..4], b"RIFF" | b"RF64" | b"BW64") || &riff[8..] != b"WAVE" {
            return Err(Error::invalid("not a WAV file"));
        }
        let (mut at, mut format_chunk, mut long_len) = (12, None, None);
        while let Some(head) = start.get(at..).and_then(<[u8]>::first_chunk::<8>) {
            let len = little_endian(&head[4..]);
            at += 8;
            if &head[..4] == b"data" {
                let chunk = format_chunk.ok_or(Error::invalid("it has no format chunk"))?;
                let format = format(chunk)?;
                // All ones stands for "see ds64". Writers to a pipe leave that, or zero.
                let data_len = if len == u64::from(u32::MAX) { long_len } else { Some(len) };
                let data_len = data_len.filter(|&len| len > 0);
                let not_for_rawcooked = match &riff[..4] {
                    b"BW64" => Some("BW64 files"),
                    b"RIFF" if little_endian(&riff[4..8]) + 8 < at as u64 => {
                        Some("a wrong RIFF size")
                    }
                    _ => not_for_rawcooked(format, chunk),
                };
                let mask = chunk.get(20..24).filter(|_| little_endian(&chunk[..2]) == EXTENSIBLE);
                let channel_mask = mask.map_or(0, little_endian) as u32;
                return Ok(Some(Self {
                    format,
                    channel_mask,
                    len: at,
                    data_len,
                    not_for_rawcooked,
                }));
            }
            let Some(chunk) = start[at..].get(..len as usize) else { break };
            match &head[..4] {
                b"fmt " => format_chunk = Some(chunk),
                b"ds64" => long_len = chunk.get(8..16).map(little_endian),
                _ => {}
            }
            at += chunk.len().next_multiple_of(2);
        }
        Ok(None)
    }
}

/// Reads a WAVEFORMATEX or a WAVEFORMATEXTENSIBLE.
fn format(chunk: &[u8]) -> Result<PcmFormat> {
    let number = |at: usize, len: usize| chunk.get(at..at + len).map_or(0, little_endian);
    let tag = if number(0, 2) == EXTENSIBLE { number(24, 4) } else { number(0, 2) };
    if tag != PCM && tag != FLOAT {
        return Err(Error::unsupported("its sound is compressed"));
    }
    // Samples of 20 bits, say, lie at the top of 3 bytes.
    let bits = number(14, 2).next_multiple_of(8) as u16;
    let format = PcmFormat::new(number(4, 4) as u32, number(2, 2) as u16, bits, tag == FLOAT)?;
    if format.block_len() as u64 != number(12, 2) {
        return Err(Error::invalid("its format chunk contradicts itself"));
    }
    Ok(format)
}

/// RAWcooked 25.12 reads the format chunk again to restore a file, and knows only these.
fn not_for_rawcooked(format: PcmFormat, chunk: &[u8]) -> Option<&'static str> {
    let number = |at: usize, len: usize| chunk.get(at..at + len).map_or(0, little_endian);
    let bits = u64::from(format.bits);
    let masks: &[u64] = match format.channels {
        1 => &[0, 0x4],
        2 => &[0, 0x3],
        4 => &[0, 0x107],
        6 => &[0, 0x3F, 0x60F],
        8 => &[0, 0x63F, 0xFF],
        _ => return Some("this number of channels"),
    };
    let is_plain = match number(0, 2) {
        PCM => chunk.len().is_multiple_of(2) && chunk.iter().skip(16).all(|&byte| byte == 0),
        EXTENSIBLE => {
            (chunk.len(), number(16, 2), number(18, 2)) == (40, 22, bits)
                && masks.contains(&number(20, 4))
        }
        _ => true,
    };
    let byte_rate = u64::from(format.sample_rate) * format.block_len() as u64;
    if ![44_100, 48_000, 96_000].contains(&format.sample_rate) {
        Some("this sample rate")
    } else if bits > 32 || number(14, 2) != bits {
        Some("this size of sample")
    } else {
        (!is_plain || number(8, 4) != byte_rate).then_some("this format chunk")
    }
}

/// The header of a new file with `data_len` bytes of samples: RF64 if WAV cannot count them.
pub fn new_header(format: PcmFormat, data_len: u64) -> Vec<u8> {
    let block_len = format.block_len() as u64;
    let mut chunks = Vec::new();
    let is_long = data_len > u64::from(u32::MAX) - 64;
    let riff_len = 36 + data_len.next_multiple_of(2) + if is_long { 36 } else { 0 };
    let short = |len: u64| if is_long { u32::MAX } else { len as u32 }.to_le_bytes();
    chunks.extend(if is_long { b"RF64" } else { b"RIFF" });
    chunks.extend(short(riff_len));
    chunks.extend(b"WAVE");
    if is_long {
        chunks.extend(b"ds64\x1C\0\0\0");
        chunks.extend([riff_len, data_len, data_len / block_len].map(u64::to_le_bytes).concat());
        chunks.extend([0; 4]);
    }
    chunks.extend(b"fmt \x10\0\0\0");
    let (tag, rate) = (if format.is_float { FLOAT } else { PCM }, u64::from(format.sample_rate));
    let (channels, bits) = (format.channels.into(), format.bits.into());
    for (value, len) in
        [(tag, 2), (channels, 2), (rate, 4), (rate * block_len, 4), (block_len, 2), (bits, 2)]
    {
        chunks.extend(&value.to_le_bytes()[..len]);
    }
    chunks.extend(b"data");
    chunks.extend(short(data_len));
    chunks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_known_once_it_is_whole_and_counts_past_4_gib() {
        let format = PcmFormat::new(96_000, 6, 24, false).unwrap();
        for (data_len, magic) in [(18, b"RIFF"), (18 << 30, b"RF64")] {
            let bytes = new_header(format, data_len);
            assert!(bytes.starts_with(magic));
            assert!((0..bytes.len()).all(|len| WavHeader::parse(&bytes[..len]).unwrap().is_none()));
            let header = WavHeader::parse(&bytes).unwrap().unwrap();
            assert_eq!((header.format, header.len), (format, bytes.len()));
            assert_eq!((header.data_len, header.not_for_rawcooked), (Some(data_len), None));
        }
    }
}
