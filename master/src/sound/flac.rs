//! PCM bytes to FLAC frames (RFC 9639) and back, one frame to a packet.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crc_fast::CrcAlgorithm;
use flac_codec::decode::FlacStreamReader;
use flac_codec::encode::{FlacStreamWriter, Options};

use super::{PACKET_SAMPLES, PcmFormat};
use crate::error::{Error, Result};

/// The channel mask that each number of channels stands for (section 9.1.3), as players take it.
const USUAL_SPEAKERS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F];
const IS_LAST_BLOCK: u8 = 0x80;

/// How a file stores each sample.
#[derive(Clone, Copy, Debug)]
pub struct SampleBytes {
    pub len: usize,
    pub is_big_endian: bool,
    pub is_unsigned: bool,
}

impl SampleBytes {
    pub fn of_wav(format: PcmFormat) -> Self {
        Self {
            len: usize::from(format.bits / 8),
            is_big_endian: false,
            is_unsigned: format.bits == 8,
        }
    }

    /// From what precedes the samples of an AIFF or AIFF-C file, which RAWcooked packs too.
    pub fn of_aiff(header: &[u8]) -> Option<Self> {
        let mut chunks = header.strip_prefix(b"FORM")?.get(8..)?;
        while !chunks.starts_with(b"COMM") {
            let len = u32::from_be_bytes(*chunks.get(4..)?.first_chunk()?);
            chunks = chunks.get(8..)?.get((len as usize).checked_next_multiple_of(2)?..)?;
        }
        let bits = u16::from_be_bytes(*chunks.get(14..)?.first_chunk()?);
        let coding = chunks.get(26..30).filter(|_| header[8..].starts_with(b"AIFC"));
        Some(Self {
            len: usize::from(bits).div_ceil(8),
            is_big_endian: coding != Some(b"sowt"),
            is_unsigned: coding == Some(b"raw "),
        })
    }
}

/// A buffer that the encoder writes to, and that we can still reach.
#[derive(Clone, Default)]
struct SharedBuffer(Arc<Mutex<Vec<u8>>>);

impl SharedBuffer {
    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for SharedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Encoder {
    format: PcmFormat,
    writer: FlacStreamWriter<SharedBuffer>,
    output: SharedBuffer,
}

impl Encoder {
    /// `None` for what FLAC, or the decoders of it that are in use, cannot hold.
    pub fn new(format: PcmFormat) -> Option<Self> {
        let start = || {
            let output = SharedBuffer::default();
            Self {
                format,
                writer: FlacStreamWriter::new(output.clone(), Options::default()),
                output,
            }
        };
        let silence = vec![0; 64 * format.block_len()];
        // A frame's header cannot state every rate, so try one.
        let fits = format.bits <= 24 && format.channels <= 8 && start().encode(&silence).is_ok();
        fits.then(start)
    }

    /// Codes up to [`PACKET_SAMPLES`] samples of each channel, and makes sure that they decode.
    pub fn encode(&mut self, pcm: &[u8]) -> Result<Vec<u8>> {
        let PcmFormat { sample_rate, channels, bits, .. } = self.format;
        let bytes = SampleBytes::of_wav(self.format);
        let sample = |stored: &[u8]| {
            let mut word = [0; 4];
            word[4 - bytes.len..].copy_from_slice(stored);
            (i32::from_le_bytes(word) ^ if bytes.is_unsigned { i32::MIN } else { 0 }) >> (32 - bits)
        };
        let samples: Vec<i32> = pcm.chunks_exact(bytes.len).map(sample).collect();
        let written = self.writer.write(sample_rate, channels as u8, bits.into(), &samples);
        written.map_err(|error| Error::unsupported(format!("FLAC cannot hold it: {error}")))?;
        let (packet, mut decoded) = (std::mem::take(&mut *self.output.bytes()), Vec::new());
        match decode(&packet, bytes, &mut decoded) {
            Some(()) if decoded == pcm => Ok(packet),
            _ => Err(Error::damaged("its sound did not survive being coded as FLAC")),
        }
    }

    /// The marker and the STREAMINFO block (section 8.2). Zeros say that the sizes of frames and
    /// the MD5 of the samples are not given. Other speakers than FLAC's own are named in a comment.
    pub fn stream_header(&self, samples: u64, channel_mask: u32) -> Vec<u8> {
        let PcmFormat { sample_rate, channels, bits, .. } = self.format;
        let mut header = b"fLaC\x80\0\0\x22".to_vec();
        header.extend((PACKET_SAMPLES as u16).to_be_bytes().repeat(2));
        header.extend([0; 6]);
        let format =
            u64::from(sample_rate) << 8 | u64::from(channels - 1) << 5 | u64::from(bits - 1);
        header.extend((format << 36 | if samples >> 36 == 0 { samples } else { 0 }).to_be_bytes());
        header.extend([0; 16]);
        if channel_mask != 0 && channel_mask != USUAL_SPEAKERS[usize::from(channels) - 1] {
            header[4] &= !IS_LAST_BLOCK;
            header.extend(speakers_comment(channel_mask));
        }
        header
    }
}

/// A Vorbis comment block (section 8.6.2), with no vendor and one field.
fn speakers_comment(channel_mask: u32) -> Vec<u8> {
    const VORBIS_COMMENT: u8 = 4;
    let field = format!("WAVEFORMATEXTENSIBLE_CHANNEL_MASK={channel_mask:#06x}");
    let lengths = [0, 1, field.len() as u32].map(u32::to_le_bytes).concat();
    let start = [IS_LAST_BLOCK | VORBIS_COMMENT, 0, 0, (lengths.len() + field.len()) as u8];
    [&start, &lengths[..], field.as_bytes()].concat()
}

/// Replaces `pcm` with the samples of a packet. `None` if it is damaged.
pub fn decode(packet: &[u8], bytes: SampleBytes, pcm: &mut Vec<u8>) -> Option<()> {
    pcm.clear();
    (1..=4).contains(&bytes.len).then_some(())?;
    // flac-codec 1.3.3 checks a frame's CRC last, and panics on some damage before it gets there.
    // So check it first (section 9.3), and contain what a forged one still lets through.
    (crc_fast::checksum(CrcAlgorithm::Crc16Umts, packet) == 0).then_some(())?;
    let read = || {
        let mut reader = FlacStreamReader::new(packet);
        reader.read().ok().map(|frame| (frame.samples.to_vec(), frame.bits_per_sample))
    };
    let (samples, bits) = std::panic::catch_unwind(read).ok()??;
    for sample in samples {
        // FFmpeg codes 8-bit sound as 16-bit, so the two sizes may differ.
        let word = sample.checked_shl(32u32.checked_sub(bits)?)?;
        let word = word ^ if bytes.is_unsigned { i32::MIN } else { 0 };
        match bytes.is_big_endian {
            true => pcm.extend_from_slice(&word.to_be_bytes()[..bytes.len]),
            false => pcm.extend_from_slice(&word.to_le_bytes()[4 - bytes.len..]),
        }
    }
    Some(())
}
